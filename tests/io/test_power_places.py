"""Links that could be built between the buses of a pandapower net."""

import pandapower as pp
import pandapower.networks
import pytest
from power_nets import empty_net

import critedge


def test_links_are_offered_in_metres_and_at_one_voltage():
    net = pandapower.networks.mv_oberrhein()
    graph = critedge.load(net)
    links, earth = (
        critedge.nearby_links(graph, 500),
        pytest.importorskip("pyproj").Geod(ellps="WGS84"),
    )
    assert len(links) > 100
    for one, other, values in links:
        places = [graph.nodes[bus][axis] for bus in (one, other) for axis in "xy"]
        assert 500 >= values["price"] == pytest.approx(earth.inv(*places)[2], rel=0.005)
        assert net.bus.vn_kv[one] == net.bus.vn_kv[other]


@pytest.mark.parametrize(("step", "price"), [(900, 1800), (0.009, 2001.5), (1, None), (30, None)])
def test_the_lengths_of_the_lines_tell_the_unit_of_the_places(step, price):
    net = empty_net()
    pp.create_buses(net, 3, 20, geodata=[(0, at * step) for at in range(3)])
    pp.create_ext_grid(net, 0)
    pp.create_lines(net, [0, 1], [1, 2], 1.1, "NA2XS2Y 1x95 RM/25 12/20 kV")
    if price:
        expected = [(0, 2, {"price": pytest.approx(price, 1e-4)})]
        assert critedge.nearby_links(critedge.load(net), 2500) == expected
    else:
        with pytest.raises(ValueError, match="unit of the buses' places is unknown"):
            critedge.nearby_links(critedge.load(net), 2500)
