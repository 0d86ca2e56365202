"""A search for the learning rate and the weight decay, with Optuna."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...common.dependencies import require
from ...common.errors import CancelledError
from ...common.progress import Progress
from .lesson import Lesson
from .loop import Schedule, fit


def best_schedule(
    fresh: Callable[[], Any], lesson: Lesson, usual: Schedule, trials: int, progress: Progress
) -> Schedule:
    """Each trial takes a third of the epochs. The first is the usual schedule."""
    optuna = require("optuna")
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=usual.seed))
    study.enqueue_trial({"rate": usual.rate, "weight_decay": usual.weight_decay})
    for number, part in progress.each(range(1, trials + 1)):
        trial = study.ask()
        rate = trial.suggest_float("rate", usual.rate / 10, usual.rate * 5, log=True)
        decay = trial.suggest_float("weight_decay", usual.weight_decay / 30, usual.weight_decay * 10, log=True)
        short = replace(usual, epochs=max(usual.epochs // 3, 1), rate=rate, weight_decay=decay)
        history = fit(fresh(), lesson, short, part)
        if history.cancelled:
            raise CancelledError
        error = min(epoch.held_out_error for epoch in history.epochs)
        study.tell(trial, error)
        progress.info(f"Trial {number}: rate {rate:.2g} and weight decay {decay:.2g} give an error of {error:.4g}.")
    return replace(usual, **study.best_params)
