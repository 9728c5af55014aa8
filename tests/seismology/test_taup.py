import numpy as np
import pytest
from pytest import approx

from comrie.seismology.taup import taup

obspy_taup = pytest.importorskip("obspy.taup", reason="ObsPy is not installed")


@pytest.mark.parametrize(
    ("phase", "rays", "degrees", "depth_km"),
    [("P", ["P", "p"], 2.0, 300.0), ("S", ["S", "s"], 21.0, 33.0), ("SKS", ["SKS", "SKIKS"], 160.0, 0.0)],
)
def test_interpolated_rays_match_shot_ones(phase, rays, degrees, depth_km):
    shot = obspy_taup.TauPyModel("jb").get_travel_times(depth_km, degrees, rays)[0].time
    assert taup(np.zeros(1), np.array([degrees]), np.array([depth_km]), phase).values == approx(
        [shot], abs=0.02
    )


def test_there_is_no_time_where_a_phase_does_not_arrive():
    assert np.isnan(taup(np.zeros(2), np.array([20.0, np.nan]), np.zeros(2), "SKS").values).all()


def test_an_unknown_phase_is_refused():
    with pytest.raises(ValueError, match="knows no phase 'Q'"):
        taup(np.zeros(1), np.ones(1), np.zeros(1), "Q")
