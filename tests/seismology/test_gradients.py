"""The notes print formulas and no numbers for gradients, so these test against closed forms."""

import numpy as np
from pytest import approx

from comrie.seismology import Gradients, Layers


def test_one_gradient_bends_rays_into_circles():
    model, p = Gradients((0, 40, 100), (5, 7, 10)), np.array([0.19, 0.15, 0.11])
    distance = 2 * np.sqrt(1 - (5 * p) ** 2) / (0.05 * p)
    assert model.distance_km(p) == approx(distance)
    assert model.time_s(p) == approx(2 / 0.05 * np.arcsinh(0.05 * distance / (2 * 5)))
    assert model.turning_depth_km(p) == approx((1 / p - 5) / 0.05)
    assert (model.triplications_km(), model.shadow_zones_km()) == ([], [])
    assert model.arrivals(distance[1]) == [approx((model.time_s(0.15), 0.15), rel=1e-5)]
    assert np.isnan(model.distance_km([0.05, 0.3])).all()


def test_the_slope_of_tau_is_minus_x():
    model, p = Gradients((0, 20, 25, 80), (5, 6, 7.5, 8.2)), np.array([0.19, 0.15, 0.125])
    assert (model.delay_s(p + 1e-7) - model.delay_s(p - 1e-7)) / 2e-7 == approx(-model.distance_km(p))


def test_a_steep_gradient_triplicates_the_curve():
    model = Gradients((0, 20, 25, 80), (5, 6, 7.5, 8.2))
    ((near, far),) = model.triplications_km()
    assert far == approx(model.distance_km(1 / 6))
    assert [len(model.arrivals(x)) for x in (near - 1, near + 1, far - 1, far + 1)] == [1, 3, 3, 1]


def test_a_low_velocity_zone_casts_a_shadow_and_turns_no_ray():
    model = Gradients((0, 20, 25, 80), (5, 6, 5, 8.2))
    ((near, far),) = model.shadow_zones_km()
    assert near == approx(model.distance_km(1 / 6))
    assert [len(model.arrivals(x)) for x in (near - 1, near + 1, far - 1, far + 1)] == [1, 0, 0, 2]
    assert model.triplications_km() == []
    assert model.turning_depth_km(1 / 6.001) > 42


def test_a_uniform_layer_gives_the_direct_reflected_and_head_waves():
    layers, model = Layers((6, 8), (30,)), Gradients((0, 30, 30, 100), (6, 6, 8, 8.01))
    expected = [layers.head_time_s(200), layers.direct_time_s(200), layers.reflected_time_s(200)]
    assert [each.time_s for each in model.arrivals(200)] == approx(expected, abs=0.01)
    assert model.triplications_km()[0][0] == approx(layers.critical_distance_km())
