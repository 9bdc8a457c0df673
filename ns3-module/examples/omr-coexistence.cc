// An OMR link and an IEEE 802.15.4 link share a MultiModelSpectrumChannel, and then the module's
// own. When their frames overlap in time and band, each spoils the other's.

#include "omr-example.h"

#include "ns3/lr-wpan-net-device.h"
#include "ns3/omr-compat.h"

using namespace ns3;

namespace
{

constexpr int PACKETS = 20;
constexpr double LR_WPAN_CHANNEL_11_HZ = 2405e6;

struct Delivered
{
    int omr{0};
    int lrWpan{0};
};

Ptr<NetDevice>
AddLrWpan(Ptr<Node> node, Ptr<SpectrumChannel> channel)
{
    auto device = CreateObject<lrwpan::LrWpanNetDevice>();
    device->SetChannel(channel);
    device->SetAddress(Mac16Address::Allocate());
    node->AddDevice(device);
    return device;
}

void
Count(Ptr<NetDevice> receiver, int& count)
{
    receiver->SetReceiveCallback(
        NetDevice::ReceiveCallback([&count](auto...) { return ++count > 0; }));
}

/// In each second both send a packet, OMR so much later.
Delivered
Simulate(const std::string& title, const std::string& channelType, double omrHz, Time omrLag)
{
    auto channel = ObjectFactory(channelType).Create<SpectrumChannel>();
    OmrHelper omr;
    omr.SetAttribute("FrequencyHz", DoubleValue(omrHz));
    omr.SetAttribute("MaxRetransmissions", UintegerValue(0)); // so that each lost frame shows
    omr.AddPaperPropagation(channel);
    omr.SetChannel(channel);

    // The senders are too far apart to sense each other.
    NetDeviceContainer link = omr.Install(NodeContainer(NodeAt(0, 0), NodeAt(85, 0)));
    Ptr<NetDevice> sender = AddLrWpan(NodeAt(95, 0), channel);
    Ptr<NetDevice> receiver = AddLrWpan(NodeAt(75, 0), channel);

    Delivered delivered;
    Count(link.Get(1), delivered.omr);
    Count(receiver, delivered.lrWpan);
    for (int second = 1; second <= PACKETS; ++second)
    {
        SendAt(Seconds(second) + omrLag, link.Get(0), link.Get(1));
        Simulator::Schedule(Seconds(second),
                            [=] { sender->Send(Create<Packet>(100), sender->GetBroadcast(), 0); });
    }
    Simulator::Stop(Seconds(PACKETS + 1));
    Simulator::Run();
    Simulator::Destroy();
    std::cout << title << ": of " << PACKETS << " packets each, OMR delivers " << delivered.omr
              << " and 802.15.4 delivers " << delivered.lrWpan << '\n';
    return delivered;
}

} // namespace

int
main(int argc, char* argv[])
{
    CommandLine().Parse(argc, argv);

    // 802.15.4 starts within 2.6 ms, and its frame lasts 3.7 ms.
    const Time overlap = MilliSeconds(3);
    for (auto type : {"ns3::MultiModelSpectrumChannel", "ns3::OmrSpectrumChannel"})
    {
        std::cout << "On " << type << '\n';
        Delivered inTurn =
            Simulate("one band, in turn", type, LR_WPAN_CHANNEL_11_HZ, MilliSeconds(500));
        Delivered apart =
            Simulate("two bands, at once", type, LR_WPAN_CHANNEL_11_HZ + 40e6, overlap);
        Delivered shared = Simulate("one band, at once", type, LR_WPAN_CHANNEL_11_HZ, overlap);
        Expect(inTurn.omr == PACKETS && inTurn.lrWpan == PACKETS, "in turn, all packets arrive");
        Expect(apart.omr == PACKETS && apart.lrWpan == PACKETS, "in two bands, all packets arrive");
        Expect(shared.omr < PACKETS / 2, "802.15.4 spoils OMR's frames");
        Expect(shared.lrWpan < PACKETS / 2, "OMR spoils 802.15.4's frames");
    }
}
