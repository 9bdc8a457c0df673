// Broadcast, what nodes know of each other's positions, and GeRaF, which has no broadcast.

#include "omr-test-scene.h"

#include "ns3/flow-id-tag.h"

namespace ns3::omr_test
{
namespace
{

OMR_TEST(GroupAddressFloodsEveryNodeOnce)
{
    for (auto [to, type] :
         {std::pair(Mac48Address::GetBroadcast(), NetDevice::PACKET_BROADCAST),
          std::pair(Mac48Address("33:33:00:00:00:01"), NetDevice::PACKET_MULTICAST)})
    {
        Scene scene;
        NetDeviceContainer chain = scene.AddChain(4);
        std::vector<uint32_t> receivers;
        for (uint32_t i = 0; i < chain.GetN(); ++i)
        {
            chain.Get(i)->SetPromiscReceiveCallback(NetDevice::PromiscReceiveCallback(
                [&,
                 i,
                 to = to,
                 type = type](auto, auto, auto, auto from, auto gotTo, auto gotType) {
                    OMR_EXPECT_EQ(from, chain.Get(0)->GetAddress());
                    OMR_EXPECT_EQ(gotTo, Address(to));
                    OMR_EXPECT_EQ(gotType, type);
                    receivers.push_back(i);
                    return true;
                }));
        }
        OMR_EXPECT_EQ(chain.Get(0)->Send(Create<Packet>(10), to, 0), true);
        Simulator::Run();
        OMR_EXPECT_EQ((receivers == std::vector<uint32_t>{1, 2, 3}), true);
        OMR_EXPECT_EQ(scene.reports.at(0).receivers, 3);
    }
}

OMR_TEST(EachReceiverOfAFloodGetsItsOwnCopyWithTagsAndUid)
{
    Scene scene;
    NetDeviceContainer chain = scene.AddChain(3);
    auto sent = Create<Packet>(10);
    sent->AddPacketTag(FlowIdTag(7));
    sent->AddByteTag(FlowIdTag(8));
    int received = 0;
    for (uint32_t i : {1, 2})
    {
        chain.Get(i)->SetReceiveCallback(
            NetDevice::ReceiveCallback([&](auto, Ptr<const Packet> packet, auto...) {
                FlowIdTag packetTag;
                FlowIdTag byteTag;
                ConstCast<Packet>(packet)->RemovePacketTag(packetTag);
                packet->FindFirstMatchingByteTag(byteTag);
                OMR_EXPECT_EQ(packetTag.GetFlowId(), 7);
                OMR_EXPECT_EQ(byteTag.GetFlowId(), 8);
                OMR_EXPECT_EQ(packet->GetUid(), sent->GetUid());
                return ++received > 0;
            }));
    }
    chain.Get(0)->Send(sent, chain.Get(0)->GetBroadcast(), 0);
    sent->RemoveAllPacketTags();
    Simulator::Run();
    OMR_EXPECT_EQ(received, 2);
}

OMR_TEST(LearnedPositionsComeFromAdvertisementsOrTheHelper)
{
    using Teach = void (*)(Ptr<OmrNetDevice>);
    const std::tuple<Teach, int, int> ways[] = {
        {[](Ptr<OmrNetDevice>) {}, 0, 0},
        {[](Ptr<OmrNetDevice> sink) { OmrHelper::KeepAwake(NetDeviceContainer(sink)); }, 1, 1},
        {[](Ptr<OmrNetDevice> sink) { sink->Advertise(); }, 1, 1},
        {[](Ptr<OmrNetDevice> sink) { OmrHelper::PopulatePositions(NetDeviceContainer(sink)); },
         0,
         1},
    };
    for (auto [teach, advertisements, delivered] : ways)
    {
        Scene scene;
        scene.omr.SetAttribute("Positions", StringValue("learned"));
        auto source = scene.Add(0, 0);
        scene.Add(80, 0);
        auto sink = scene.Add(160, 0);
        teach(sink);
        scene.SendAt(Seconds(1), source, sink);
        Simulator::Run();
        OMR_EXPECT_EQ(scene.fired["Advertise"], advertisements);
        OMR_EXPECT_EQ(scene.fired["MacRx"], delivered);
        OMR_EXPECT_EQ(scene.fired["LostUnknownSink"], 1 - delivered);
        OMR_EXPECT_EQ(scene.reports.size(), 1);
    }
}

OMR_TEST(SinkLearnsWhereToReply)
{
    Scene scene;
    scene.omr.SetAttribute("Positions", StringValue("learned"));
    NetDeviceContainer chain = scene.AddChain(3);
    OmrHelper::PopulatePositions(chain.Get(2));
    scene.SendAt(Seconds(0), chain.Get(2), chain.Get(0));
    scene.SendAt(Seconds(10), chain.Get(0), chain.Get(2));
    scene.SendAt(Seconds(20), chain.Get(2), chain.Get(0));
    Simulator::Run();
    OMR_EXPECT_EQ(scene.fired["LostUnknownSink"], 1);
    OMR_EXPECT_EQ(scene.reports.at(2).hops, 2);
}

OMR_TEST(FloodReachesOnlyTheSleepersThatAreKeptAwake)
{
    Scene scene;
    scene.omr.SetAttribute("DutyCycle", DoubleValue(0));
    auto source = scene.Add(0, 0);
    scene.Add(0, 50);
    OmrHelper::KeepAwake(NetDeviceContainer(scene.Add(50, 0)));
    source->Send(Create<Packet>(10), source->GetBroadcast(), 0);
    Simulator::Run();
    OMR_EXPECT_EQ(scene.fired["MacRx"], 1);
}

OMR_TEST(GerafTracesItsControlFramesAndRefusesBroadcast)
{
    using Frame = OmrNetDevice::ControlFrame;
    Scene scene;
    scene.omr.SetAttribute("Protocol", StringValue("geraf"));
    scene.omr.SetAttribute("GerafRegions", UintegerValue(2));
    NetDeviceContainer pair = scene.AddChain(2);
    std::map<std::string, std::vector<Frame>> frames;
    for (std::string source : {"ControlTx", "ControlRx"})
    {
        Config::ConnectWithoutContext(
            "/NodeList/*/DeviceList/*/$ns3::OmrNetDevice/" + source,
            Callback<void, Ptr<const Packet>, Frame>(
                [&, source](Ptr<const Packet>, Frame frame) { frames[source].push_back(frame); }));
    }
    OMR_EXPECT_EQ(pair.Get(0)->Send(Create<Packet>(1), pair.Get(0)->GetBroadcast(), 0), false);
    scene.SendAt(Seconds(0), pair.Get(0), pair.Get(1));
    Simulator::Run();

    const std::vector exchange{Frame::RTS, Frame::CTS, Frame::ACK};
    OMR_EXPECT_EQ(frames["ControlTx"] == exchange, true);
    OMR_EXPECT_EQ(frames["ControlRx"] == exchange, true);
    OMR_EXPECT_EQ(scene.fired["PhyRxEnd"], 1);
    OMR_EXPECT_EQ(scene.fired["MacRx"], 1);
}

} // namespace
} // namespace ns3::omr_test
