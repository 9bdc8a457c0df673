// How long a field of relays on 1 J batteries carries a packet a second, at two duty cycles.

#include "omr-example.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/omr-radio-energy-model-helper.h"

using namespace ns3;

namespace
{

struct Lifetime
{
    double firstStopS;
    double lastDeliveryS;
};

Lifetime
Simulate(double dutyCycle)
{
    OmrHelper omr;
    omr.SetAttribute("DutyCycle", DoubleValue(dutyCycle));
    NetDeviceContainer ends = omr.Install(NodeContainer(NodeAt(0, 0), NodeAt(300, 0)));
    NodeContainer relays = PoissonField({-50, 350, -120, 120});
    NetDeviceContainer radios = omr.Install(relays);
    omr.AssignStreams(ends, 0);

    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(1));
    std::vector<double> stopsS;
    OmrRadioEnergyModelHelper models;
    models.SetDepletionCallback(
        Callback<void>([&] { stopsS.push_back(Simulator::Now().GetSeconds()); }));
    models.Install(radios, batteries.Install(relays));

    double lastDeliveryS = 0;
    ends.Get(1)->TraceConnectWithoutContext(
        "MacRx",
        Callback<void, Ptr<const Packet>>(
            [&](Ptr<const Packet>) { lastDeliveryS = Simulator::Now().GetSeconds(); }));
    for (int second = 0; second < 40; ++second)
    {
        SendAt(Seconds(second), ends.Get(0), ends.Get(1));
    }
    Simulator::Stop(Seconds(40));
    Simulator::Run();
    Simulator::Destroy();

    // The source counts as empty at a tenth. A relay draws 100 mW awake and 0.01 mW asleep.
    const double idleLifeS = 0.9 / (dutyCycle * 0.1 + (1 - dutyCycle) * 1e-5);
    Expect(stopsS.size() == relays.GetN(), "every relay stops");
    std::cout << "duty cycle " << dutyCycle << ": the first relay stops at " << stopsS.front()
              << " s, the last at " << stopsS.back() << " s; the last packet arrives at "
              << lastDeliveryS << " s\n";
    Expect(stopsS.back() < idleLifeS + 0.01, "none outlasts an idle one");
    Expect(stopsS.front() < idleLifeS - 0.1, "relaying shortens a life");
    Expect(lastDeliveryS < stopsS.back(), "no packet arrives without relays");
    return {stopsS.front(), lastDeliveryS};
}

} // namespace

int
main(int argc, char* argv[])
{
    CommandLine().Parse(argc, argv);

    Lifetime wakeful = Simulate(0.5);
    Lifetime sleepy = Simulate(0.25);
    Expect(sleepy.firstStopS > wakeful.firstStopS && sleepy.lastDeliveryS > wakeful.lastDeliveryS,
           "sleep makes the network last longer");
}
