"""The real QGIS desktop, under Xvfb."""

from pathlib import Path

import numpy as np
from terrains import hill

from orowind.tools.desktop import run_on_the_desktop
from orowind.tools.made_up_network import Network
from orowind.tools.rasters import write
from orowind.tools.weather_files import nodes_over, write_wind


def test_results_of_the_toolbox_arrive_styled_and_switch(tmp_path):
    write(tmp_path / "dem.tif", hill(41, width_m=250))
    write_wind(
        tmp_path / "wind.nc",
        np.array([[9, 0], [5, 5], [0, 9]]).reshape(3, 2, 1, 1, 1) * np.ones((3, 3)),
        [10],
        *nodes_over(9000, 3),
    )
    assert run_on_the_desktop(Path(__file__).with_name("desktop_toolbox.py"), tmp_path) == {
        "names": ["Speedup at 100 m · 0°", "Speedup at 100 m · 240°"],
        "band": 9,
        "middle of the ramp": 0,
        "band of the arrows": 2,
        "animated": [True, "2024-01-01 02:00"],
        "batch dialogs": 16,
        "left after unloading": False,
    }


def test_the_dock_trains_cancels_and_predicts(tmp_path):
    table = Network(tmp_path).table
    table.write_text("\n".join(table.read_text().splitlines()[:601]))
    assert run_on_the_desktop(Path(__file__).with_name("desktop_dock.py"), tmp_path) == {
        "usable": [True] * 11,
        "mistake": [True, False],
        "the plot moves": True,
        "library": ["b_mine_b.html", "b_mine_b.owm", "stopped.html", "stopped.owm"],
        "card": "<b>mine</b>",
        "direction": 95,
        "same as mine": [True, True, False],
        "after unloading": [0, True],
        "untranslated": [],
    }
