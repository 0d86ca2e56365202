"""Seeded training with early stopping. However it ends, the network is left with its best weights."""

from __future__ import annotations

import copy
import time
from dataclasses import dataclass, field

import numpy as np
import torch
from torch import nn

from ...common.errors import CancelledError
from ...common.progress import Epoch, Progress
from .lesson import Lesson
from .muon import Muon

_WARM_UP = 0.03


@dataclass(frozen=True)
class Schedule:
    epochs: int
    rate: float
    weight_decay: float
    seed: int = 0

    @property
    def patience(self) -> int:
        """Long, because most of the gain comes as the rate falls at the end."""
        return max(8, self.epochs // 2)


@dataclass
class History:
    starting_error: float
    epochs: list[Epoch] = field(default_factory=list)
    best_epoch: int = 0
    """0 if no epoch improved on the starting weights."""
    cancelled: bool = False


def fit(network: nn.Module, lesson: Lesson, schedule: Schedule, progress: Progress) -> History:
    torch.manual_seed(schedule.seed)
    rng = np.random.default_rng(schedule.seed)
    network.to(_fastest_device()).to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    lesson.prepare(network)
    optimisers = _optimisers(network, schedule)
    history = History(_held_out_error(network, lesson))
    best_error, best_state = history.starting_error, copy.deepcopy(network.state_dict())
    steps, started = schedule.epochs * lesson.steps_per_epoch, time.monotonic()
    try:
        for number in range(1, schedule.epochs + 1):
            network.train()
            losses = []
            for step in range((number - 1) * lesson.steps_per_epoch, number * lesson.steps_per_epoch):
                progress.report(step / steps)
                rate = schedule.rate * min((step + 1) / (_WARM_UP * steps), 1, 1.25 * (1 - step / steps))
                losses.append(_step(network, lesson.loss(network, rng), optimisers, rate))
            error = _held_out_error(network, lesson)
            if error < best_error:
                best_error, best_state, history.best_epoch = error, copy.deepcopy(network.state_dict()), number
            seconds_left = (time.monotonic() - started) / number * (schedule.epochs - number)
            history.epochs.append(Epoch(number, schedule.epochs, float(np.mean(losses)), error, seconds_left))
            progress.on_epoch(history.epochs[-1])
            if number - history.best_epoch >= schedule.patience:
                progress.info(f"Stopping early: nothing has improved since epoch {history.best_epoch}.")
                break
    except CancelledError:
        history.cancelled = True
    network.load_state_dict(best_state)
    network.cpu().eval()
    return history


def _step(network: nn.Module, loss: torch.Tensor, optimisers: list[torch.optim.Optimizer], rate: float) -> float:
    network.zero_grad()
    loss.backward()
    if torch.isfinite(nn.utils.clip_grad_norm_(network.parameters(), 1.0)):
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
    return float(loss.detach())


def _optimisers(network: nn.Module, schedule: Schedule) -> list[torch.optim.Optimizer]:
    """Muon for the hidden layers, AdamW for the thin layers at either end and for all else."""
    hidden = [p for p in network.parameters() if p.ndim in (2, 4) and min(p.shape[:2]) >= 16]
    others = [p for p in network.parameters() if all(p is not weight for weight in hidden)]
    adam = torch.optim.AdamW(others, schedule.rate, betas=(0.9, 0.99), weight_decay=schedule.weight_decay)
    return [adam, Muon(hidden, schedule.rate, schedule.weight_decay)] if hidden else [adam]


def _held_out_error(network: nn.Module, lesson: Lesson) -> float:
    network.eval()
    with torch.no_grad():
        return lesson.compare(network).error()


def _fastest_device() -> torch.device:
    return torch.device("cuda" if torch.cuda.is_available() else "cpu")
