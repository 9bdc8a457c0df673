// What bench.py cannot measure with omr-ns3: the baseline, and OMR under other models of ns-3's.
// Prints the CPU seconds that the transmissions took, set-up aside, and their number.

#include "ns3/command-line.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/mobility-helper.h"
#include "ns3/omr-helper.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/string.h"

#include <ctime>
#include <iostream>

using namespace ns3;

namespace
{

constexpr int NODES = 2690;
constexpr int TRANSMISSIONS = 146;

class IdlePhy : public SpectrumPhy
{
  public:
    void SetDevice(Ptr<NetDevice>) override
    {
    }

    Ptr<NetDevice> GetDevice() const override
    {
        return nullptr;
    }

    void SetMobility(Ptr<MobilityModel> mobility) override
    {
        m_mobility = mobility;
    }

    Ptr<MobilityModel> GetMobility() const override
    {
        return m_mobility;
    }

    void SetChannel(Ptr<SpectrumChannel>) override
    {
    }

    Ptr<const SpectrumModel> GetRxSpectrumModel() const override
    {
        return nullptr;
    }

    Ptr<Object> GetAntenna() const override
    {
        return nullptr;
    }

    void StartRx(Ptr<SpectrumSignalParameters>) override
    {
    }

  private:
    Ptr<MobilityModel> m_mobility;
};

Ptr<PositionAllocator>
ReferenceField()
{
    return CreateObjectWithAttributes<RandomRectanglePositionAllocator>(
        "X",
        StringValue("ns3::UniformRandomVariable[Min=-400|Max=2400]"),
        "Y",
        StringValue("ns3::UniformRandomVariable[Min=-400|Max=400]"));
}

/// A reference packet's transmissions: rounds of eight neighbours, which move along the route.
void
SendToIdleReceivers(OmrHelper& omr, int packets, int& transmissions)
{
    auto channel = CreateObject<SingleModelSpectrumChannel>();
    omr.AddPaperPropagation(channel);
    Ptr<PositionAllocator> field = ReferenceField();
    for (int i = 0; i < NODES; ++i)
    {
        const int round = i / 8;
        auto phy = CreateObject<IdlePhy>();
        phy->SetMobility(CreateObject<ConstantPositionMobilityModel>());
        phy->GetMobility()->SetPosition(
            i < TRANSMISSIONS ? Vector(110 * round, 25 * (i % 8) - 90, 0) : field->GetNext());
        channel->AddRx(phy);
        for (int packet = 1; packet <= packets && i < TRANSMISSIONS; ++packet)
        {
            auto signal = Create<SpectrumSignalParameters>();
            signal->txPhy = phy;
            signal->psd = Create<SpectrumValue>(omr.GetNetwork()->GetSpectrumModel());
            signal->duration = MicroSeconds(4320);
            Simulator::Schedule(Seconds(packet) + MicroSeconds(4440 * round), [=, &transmissions] {
                ++transmissions;
                channel->StartTx(signal);
            });
        }
    }
}

void
SendWithOmr(OmrHelper& omr, const std::string& relayMobility, int packets, int& transmissions)
{
    NodeContainer ends(2);
    MobilityHelper mobility;
    mobility.Install(ends);
    ends.Get(1)->GetObject<MobilityModel>()->SetPosition({2000, 0, 0});
    NodeContainer relays(NODES - 2);
    mobility.SetPositionAllocator(ReferenceField());
    mobility.SetMobilityModel(relayMobility);
    mobility.Install(relays);

    NetDeviceContainer devices = omr.Install(NodeContainer(ends, relays));
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        DynamicCast<OmrNetDevice>(*device)->GetPhy()->TraceConnectWithoutContext(
            "PhyTxBegin",
            Callback<void, Ptr<const Packet>>([&](Ptr<const Packet>) { ++transmissions; }));
    }
    for (int packet = 1; packet <= packets; ++packet)
    {
        Simulator::Schedule(Seconds(packet), [source = devices.Get(0), sink = devices.Get(1)] {
            source->Send(Create<Packet>(100), sink->GetAddress(), 0);
        });
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    bool baseline = false;
    bool nakagami = false;
    std::string mobility = "ns3::ConstantPositionMobilityModel";
    int packets = 1;
    CommandLine cmd;
    cmd.AddValue("baseline", "send to receivers that do nothing, on the stock channel", baseline);
    cmd.AddValue("nakagami", "add Nakagami fading to the paper's path loss", nakagami);
    cmd.AddValue("mobility", "the relays' mobility model", mobility);
    cmd.AddValue("packets", "one a second", packets);
    cmd.Parse(argc, argv);

    OmrHelper omr;
    int transmissions = 0;
    if (nakagami)
    {
        omr.GetChannel()->AddPropagationLossModel(CreateObject<NakagamiPropagationLossModel>());
    }
    if (baseline)
    {
        SendToIdleReceivers(omr, packets, transmissions);
    }
    else
    {
        SendWithOmr(omr, mobility, packets, transmissions);
    }
    std::clock_t start = 0;
    Simulator::Schedule(Seconds(0.5), [&] { start = std::clock(); });
    Simulator::Stop(Seconds(packets + 1));
    Simulator::Run();
    std::cout << static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC << ' ' << transmissions
              << '\n';
    Simulator::Destroy();
}
