import numpy as np
import pytest
from pytest import approx

from comrie.seismology.rays import Layers, fit_layers

ONE = Layers((6.0, 8.0), (30.0,))
TWO = Layers((5.6, 6.5, 7.8), (15.0, 18.0))


def test_one_layer_follows_the_closed_forms():
    x = np.array([0.0, 50, 200, 2000])
    assert ONE.direct_time_s(x) == approx(x / 6)
    assert ONE.reflected_time_s(x) == approx(np.hypot(60, x) / 6)
    assert ONE.head_time_s(200) == approx(200 / 8 + 10 * np.sqrt(1 - (6 / 8) ** 2))
    assert ONE.critical_distance_km() == approx(60 * 6 / np.sqrt(64 - 36))
    assert ONE.crossover_distance_km() == approx(60 * np.sqrt(14 / 2))


@pytest.mark.parametrize("interface", [1, 2])
def test_a_head_wave_leaves_the_reflection_at_the_critical_distance(interface):
    critical = TWO.critical_distance_km(interface)
    assert TWO.head_time_s(critical, interface) == approx(TWO.reflected_time_s(critical, interface))
    assert np.isnan(TWO.head_time_s(critical - 1, interface))


def test_head_waves_arrive_together_at_the_crossover():
    crossover = TWO.crossover_distance_km(2)
    assert TWO.head_time_s(crossover, 2) == approx(TWO.head_time_s(crossover, 1))


def test_a_ray_turns_at_the_first_layer_too_fast_for_it():
    p = np.array([0.14, 0.16])
    x = TWO.distance_km(p)
    assert TWO.time_s(p) == approx([TWO.reflected_time_s(x[0], 2), TWO.reflected_time_s(x[1], 1)])


def test_the_slope_of_the_delay_time_is_minus_the_distance():
    p, step = np.array([0.135, 0.15, 0.17]), 1e-7
    assert (TWO.delay_s(p + step) - TWO.delay_s(p - step)) / (2 * step) == approx(-TWO.distance_km(p))


def test_rays_too_steep_or_impossible_never_return():
    assert np.isnan(TWO.distance_km([0.1, 0.2])).all()


def test_a_fit_recovers_the_layers_despite_gaps():
    x = np.arange(0.0, 400, 20)
    fitted = fit_layers(x, [TWO.direct_time_s(x), TWO.head_time_s(x, 1), TWO.head_time_s(x, 2)])
    assert fitted.velocities_km_s == approx(TWO.velocities_km_s)
    assert fitted.thicknesses_km == approx(TWO.thicknesses_km)


def test_a_slow_layer_has_no_head_wave():
    with pytest.raises(ValueError, match="no head wave"):
        Layers((6.0, 5.0, 8.0), (10.0, 10.0)).head_time_s(100, 1)


def test_branches_in_the_wrong_order_are_refused():
    x = np.arange(100.0, 400, 20)
    with pytest.raises(ValueError, match="faster"):
        fit_layers(x, [ONE.head_time_s(x), ONE.direct_time_s(x)])
