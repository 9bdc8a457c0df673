// What the ns-3 examples share.

#ifndef OMR_EXAMPLE_H
#define OMR_EXAMPLE_H

#include "ns3/core-module.h"
#include "ns3/mobility-module.h"
#include "ns3/omr-helper.h"

#include <iostream>
#include <vector>

namespace ns3
{

inline Ptr<Node>
NodeAt(double xM, double yM)
{
    auto node = CreateObject<Node>();
    node->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
    node->GetObject<MobilityModel>()->SetPosition({xM, yM, 0});
    return node;
}

/// The paper's 1,200 nodes/km², the same in every simulation of one RngRun.
inline NodeContainer
PoissonField(const Rectangle& area, MobilityHelper mobility = MobilityHelper())
{
    const double nodesPerMetre = 1200e-6 * (area.yMax - area.yMin);
    auto step =
        CreateObjectWithAttributes<ExponentialRandomVariable>("Mean",
                                                              DoubleValue(1 / nodesPerMetre),
                                                              "Stream",
                                                              IntegerValue(1));
    auto across = CreateObjectWithAttributes<UniformRandomVariable>("Stream", IntegerValue(2));
    auto positions = CreateObject<ListPositionAllocator>();
    for (double x = area.xMin + step->GetValue(); x < area.xMax; x += step->GetValue())
    {
        positions->Add(Vector(x, across->GetValue(area.yMin, area.yMax), 0));
    }
    NodeContainer nodes;
    nodes.Create(positions->GetSize());
    mobility.SetPositionAllocator(positions);
    mobility.Install(nodes);
    return nodes;
}

inline void
SendAt(Time time, Ptr<NetDevice> source, Ptr<NetDevice> sink)
{
    Simulator::Schedule(time, [=] { source->Send(Create<Packet>(100), sink->GetAddress(), 0); });
}

/// Runs the simulation to its end, prints the result, and gives each packet's figures.
inline std::vector<omr_packet_report>
RunAndReport(const std::string& title, const OmrHelper& omr)
{
    std::vector<omr_packet_report> reports;
    Config::ConnectWithoutContext("/NodeList/*/DeviceList/*/$ns3::OmrNetDevice/PacketEnd",
                                  Callback<void, Ptr<const Packet>, const omr_packet_report&>(
                                      [&](Ptr<const Packet>, const omr_packet_report& report) {
                                          reports.push_back(report);
                                      }));
    Simulator::Run();
    std::cout << title << "\n\n" << omr.GetNetwork()->GetResultText() << '\n';
    Simulator::Destroy();
    return reports;
}

/// The claims are about the default RngRun. Another may draw a field where one fails.
inline void
Expect(bool holds, const std::string& claim)
{
    std::cout << (holds ? "ok: " : "FAILED: ") << claim << std::endl;
    if (!holds)
    {
        std::exit(EXIT_FAILURE);
    }
}

} // namespace ns3

#endif // OMR_EXAMPLE_H
