// Compares the library's reading of an ns-2 movement file with Ns2MobilityHelper's.
// Usage: ns2-positions FILE SECONDS

#include "ns3/core-module.h"
#include "ns3/mobility-module.h"
#include "ns3/node-container.h"
#include "ns3/omr-library.h"

using namespace ns3;
using namespace omr_detail;

int
main(int argc, char* argv[])
{
    NS_ABORT_MSG_IF(argc != 3, "usage: ns2-positions FILE SECONDS");
    Handle scenario;
    Handle trial;
    Require(omr_scenario_create(OMR_FORMAT_JSON, nullptr, 0, scenario.Reset()));
    Require(omr_scenario_set(scenario, "field.mobility_file", argv[1]));
    Require(omr_trial_create(scenario, 0, trial.Reset()));

    NodeContainer nodes;
    auto ours = Sized<omr_node>();
    while (Require(omr_trial_node(trial, nodes.GetN(), 0, &ours)))
    {
        nodes.Create(1);
    }
    Ns2MobilityHelper(argv[1]).Install();

    double worstM = 0;
    for (Time at; at < Seconds(std::stod(argv[2])); at += MilliSeconds(50))
    {
        Simulator::Schedule(at, [&, at] {
            for (uint32_t i = 0; i < nodes.GetN(); ++i)
            {
                Require(omr_trial_node(trial, i, at.GetNanoSeconds(), &ours));
                Vector theirs = nodes.Get(i)->GetObject<MobilityModel>()->GetPosition();
                worstM =
                    std::max(worstM, CalculateDistance(theirs, {ours.x_m, ours.y_m, ours.z_m}));
            }
        });
    }
    Simulator::Run();
    Simulator::Destroy();
    std::cout << nodes.GetN() << " nodes differ by at most " << worstM << " m\n";
    return worstM < 1e-6 ? 0 : 1;
}
