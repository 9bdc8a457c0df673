// What a user of the helper and the device sees.

#include "omr-test-scene.h"

#include "ns3/flow-id-tag.h"

#include <utility>

namespace ns3::omr_test
{
namespace
{

OMR_TEST(PacketArrivesWholeAndTheSinkCanReply)
{
    Scene scene;
    auto source = scene.Add(0, 0);
    scene.Add(80, 0);
    auto sink = scene.Add(160, 0);
    auto sent = Create<Packet>(reinterpret_cast<const uint8_t*>("ping"), 4);
    sent->AddPacketTag(FlowIdTag(7));

    sink->GetNode()->RegisterProtocolHandler(Node::ProtocolHandler([&](Ptr<NetDevice>,
                                                                       Ptr<const Packet> packet,
                                                                       uint16_t,
                                                                       const Address& from,
                                                                       const Address&,
                                                                       NetDevice::PacketType) {
                                                 std::ostringstream bytes;
                                                 packet->CopyData(&bytes, packet->GetSize());
                                                 FlowIdTag tag;
                                                 OMR_EXPECT_EQ(bytes.str(), "ping");
                                                 OMR_EXPECT_EQ(packet->GetUid(), sent->GetUid());
                                                 OMR_EXPECT_EQ(packet->PeekPacketTag(tag), true);
                                                 OMR_EXPECT_EQ(Simulator::GetContext(),
                                                               sink->GetNode()->GetId());
                                                 sink->Send(Create<Packet>(4), from, 0);
                                             }),
                                             0x88b5,
                                             sink);
    source->Send(sent, sink->GetAddress(), 0x88b5);
    Simulator::Run();
    OMR_EXPECT_EQ(scene.fired["MacRx"], 2);
    OMR_EXPECT_EQ(scene.fired["Relay"], 2);
}

OMR_TEST(TraceSinkMaySend)
{
    Scene scene;
    auto source = scene.Add(0, 0);
    auto sink = scene.Add(50, 0);
    source->TraceConnectWithoutContext(
        "MacTx",
        Callback<void, Ptr<const Packet>>([&](Ptr<const Packet> packet) {
            if (packet->GetSize() > 0)
            {
                source->Send(Create<Packet>(packet->GetSize() - 1), sink->GetAddress(), 0);
            }
        }));
    scene.SendAt(Seconds(0), source, sink, 4);
    Simulator::Run();
    OMR_EXPECT_EQ(scene.fired["MacRx"], 5);
}

OMR_TEST(CourseChangeMaySendWhileTheLibraryAsksForAPosition)
{
    Scene scene;
    auto source = scene.Add(0, 0);
    auto sink = scene.Add(50, 0);
    auto lazy = CreateObjectWithAttributes<WaypointMobilityModel>("LazyNotify", BooleanValue(true));
    for (int second : {0, 1, 9})
    {
        lazy->AddWaypoint({Seconds(second), {50.0 + second, 0, 0}});
    }
    sink->GetPhy()->SetMobility(lazy);
    bool sent = false;
    lazy->TraceConnectWithoutContext(
        "CourseChange",
        Callback<void, Ptr<const MobilityModel>>([&](Ptr<const MobilityModel>) {
            if (!std::exchange(sent, true))
            {
                source->Send(Create<Packet>(1), sink->GetAddress(), 0);
            }
        }));
    scene.SendAt(Seconds(2), source, sink);
    Simulator::Run();
    OMR_EXPECT_EQ(scene.fired["MacRx"], 2);
}

OMR_TEST(TracesFireInTheirNodesContext)
{
    Scene scene;
    std::vector<Ptr<OmrNetDevice>> devices{scene.Add(0, 0), scene.Add(80, 0), scene.Add(160, 0)};
    int inContext = 0;
    for (const auto& device : devices)
    {
        device->GetPhy()->TraceConnectWithoutContext(
            "PhyTxBegin",
            Callback<void, Ptr<const Packet>>(
                [&, id = device->GetNode()->GetId()](Ptr<const Packet>) {
                    inContext += Simulator::GetContext() == id;
                }));
    }
    scene.SendAt(Seconds(0), devices[0], devices[2]);
    Simulator::Run();
    OMR_EXPECT_EQ(inContext, 4); // two frames and two acknowledgements
}

OMR_TEST(RadioTracesAndEnergyFollowAnExchange)
{
    using State = OmrSpectrumPhy::State;
    Scene scene;
    auto source = scene.Add(0, 0);
    std::vector<State> states;
    std::vector<uint32_t> sizes;
    source->GetPhy()->TraceConnectWithoutContext("State", Callback<void, State>([&](State state) {
                                                     states.push_back(state);
                                                 }));
    scene.SendAt(Seconds(0), source, scene.Add(50, 0));
    Config::ConnectWithoutContext("/NodeList/*/DeviceList/*/$ns3::OmrNetDevice/Phy/PhyTxBegin",
                                  Callback<void, Ptr<const Packet>>([&](Ptr<const Packet> frame) {
                                      sizes.push_back(frame->GetSize());
                                  }));
    Simulator::Run();

    states.erase(std::remove(states.begin(), states.end(), State::REST), states.end());
    // The source hears the first acknowledgement, and is idle in time to lock on to the second.
    OMR_EXPECT_EQ(
        (states == std::vector{State::SENSE, State::TRANSMIT, State::LISTEN, State::RECEIVE}),
        true);
    OMR_EXPECT_EQ((sizes == std::vector<uint32_t>{8 + 34 + 16 * 9 + 100 + 4, 8, 8}), true);
    OMR_EXPECT_EQ(scene.fired["PhyRxEnd"], 1);
    NS_TEST_EXPECT_MSG_EQ_TOL(source->GetEnergy().transmit_j,
                              0.2511886 * 4.32e-3,
                              1e-9,
                              "24 dBm for T_p");
}

OMR_TEST(EachLossFiresItsTraceSource)
{
    for (auto [relayXM, cause] : {std::pair(-500, "LostNoRelay"), std::pair(80, "LostDeadEnd")})
    {
        Scene scene;
        auto source = scene.Add(0, 0);
        scene.Add(relayXM, 0);
        scene.SendAt(Seconds(0), source, scene.Add(1000, 0));
        Simulator::Run();
        OMR_EXPECT_EQ(scene.fired[cause], 1);
        OMR_EXPECT_EQ(scene.fired["Retransmission"], 4);
        OMR_EXPECT_EQ(scene.reports.size(), 1);
    }

    // The second packet finds the first one's acknowledgement on the air; the third no room.
    Scene scene;
    scene.omr.SetAttribute("QueuePackets", UintegerValue(2));
    scene.omr.SetAttribute("MaxBackoffs", UintegerValue(0));
    auto source = scene.Add(0, 0);
    auto sink = scene.Add(50, 0);
    for (int i = 0; i < 3; ++i)
    {
        OMR_EXPECT_EQ(source->Send(Create<Packet>(100), sink->GetAddress(), 0), i < 2);
    }
    Simulator::Run();
    OMR_EXPECT_EQ(scene.fired["MacTxDrop"], 1);
    OMR_EXPECT_EQ(scene.fired["MacRx"], 1);
    OMR_EXPECT_EQ(scene.fired["LostChannelBusy"], 1);
    OMR_EXPECT_EQ(scene.fired["LostQueueFull"], 1);
}

OMR_TEST(NodesOnOneSpot)
{
    // A crowd on the source's spot, one halfway, and one on the sink's.
    Scene scene;
    std::vector<Ptr<OmrNetDevice>> devices;
    for (int i = 0; i < 30; ++i)
    {
        devices.push_back(scene.Add(i / 10 * 80, 0));
    }
    scene.SendAt(Seconds(0), devices[0], devices[29]);
    scene.SendAt(Seconds(1), devices[0], devices[1]);
    Simulator::Run();
    OMR_EXPECT_EQ(scene.fired["MacRx"], 2);
    OMR_EXPECT_EQ(scene.reports.at(0).hops, 2);
    OMR_EXPECT_EQ(scene.reports.at(0).relays, 10);
    OMR_EXPECT_EQ(scene.reports.at(1).total_transmissions, 1);
}

OMR_TEST(SendRefusesWhatItCannotCarry)
{
    Scene scene;
    auto source = scene.Add(0, 0);
    auto sink = scene.Add(50, 0);
    for (Address to : std::vector<Address>{source->GetAddress(),
                                           Mac48Address::Allocate(),
                                           Ipv4Address("10.0.0.1")})
    {
        OMR_EXPECT_EQ(source->Send(Create<Packet>(1), to, 0), false);
    }
    OMR_EXPECT_EQ(source->Send(Create<Packet>(1501), sink->GetAddress(), 0), false);
    OMR_EXPECT_EQ(scene.fired["MacTxDrop"], 4);

    sink->SetAddress(Mac48Address::Allocate());
    source->Send(Create<Packet>(1500), sink->GetAddress(), 0);
    Simulator::Run();
    OMR_EXPECT_EQ(scene.fired["MacRx"], 1);
}

OMR_TEST(EmptyAndLargestPacketsArrive)
{
    for (auto protocol : {"omr", "omr-adaptive", "geraf"})
    {
        Scene scene;
        scene.omr.SetAttribute("Protocol", StringValue(protocol));
        NetDeviceContainer chain = scene.AddChain(3);
        chain.Get(0)->SetMtu(65535);
        scene.SendAt(Seconds(0), chain.Get(0), chain.Get(2), 0);
        scene.SendAt(Seconds(1), chain.Get(0), chain.Get(2), 65535);
        scene.SendAt(Seconds(2), chain.Get(0), chain.Get(2), 65536);
        Simulator::Run();
        OMR_EXPECT_EQ(scene.fired["MacRx"], 2);
        OMR_EXPECT_EQ(scene.fired["MacTxDrop"], 1);
    }
}

OMR_TEST(NodeMayJoinARunningNetwork)
{
    Scene scene;
    auto source = scene.Add(0, 0);
    auto sink = scene.Add(160, 0);
    scene.SendAt(Seconds(0), source, sink);
    Simulator::Schedule(Seconds(1), [&] { scene.Add(80, 0); });
    scene.SendAt(Seconds(2), source, sink);
    Simulator::Run();
    OMR_EXPECT_EQ(scene.reports.at(0).hops, 0);
    OMR_EXPECT_EQ(scene.reports.at(1).hops, 2);
}

OMR_TEST(AttributesReachTheLibraryExactly)
{
    Scene scene;
    scene.omr.SetAttribute("FrequencyHz", DoubleValue(868300001));
    scene.omr.SetAttribute("Modulation", StringValue("qpsk"));
    scene.omr.SetAttribute("RachSlots", StringValue("8"));
    auto network = scene.omr.GetNetwork();
    OMR_EXPECT_EQ(network->SetAttributeFailSafe("Outage", DoubleValue(20)), false);
    DoubleValue power;
    network->GetAttribute("TxPowerDbm", power);
    OMR_EXPECT_EQ(power.Get(), 24);

    std::string result = network->GetResultJson();
    for (const char* member : {"\"frequency_hz\": 868300001,",
                               "\"threshold_db\": 7.35,",
                               "\"rach_slots\": 8,",
                               "\"noise_dbm\": -103.6,"})
    {
        OMR_EXPECT_CONTAINS(result, member);
    }
}

std::string
ResultOfASleepyGrid(uint64_t run, int64_t stream)
{
    const uint64_t usualRun = RngSeedManager::GetRun();
    RngSeedManager::SetRun(run);
    Scene scene;
    scene.omr.SetAttribute("DutyCycle", DoubleValue(0.25));
    NetDeviceContainer devices;
    for (int i = 0; i < 100; ++i)
    {
        devices.Add(scene.Add(i / 5 * 20, i % 5 * 20));
    }
    scene.omr.AssignStreams(devices, stream);
    scene.SendAt(Seconds(0), devices.Get(0), devices.Get(99));
    Simulator::Run();
    RngSeedManager::SetRun(usualRun);
    std::string result = scene.omr.GetNetwork()->GetResultJson();
    return result.substr(result.find("\"metrics\"")); // not the seed, which would differ anyway
}

OMR_TEST(RngRunAndStreamsSelectTheDraws)
{
    std::string first = ResultOfASleepyGrid(1, 0);
    OMR_EXPECT_EQ(ResultOfASleepyGrid(1, 0) == first, true);
    OMR_EXPECT_EQ(ResultOfASleepyGrid(2, 0) == first, false);
    OMR_EXPECT_EQ(ResultOfASleepyGrid(1, 1) == first, false);
}

OMR_TEST(DestroyFreesEveryHandleEvenInMidPacket)
{
    Scene scene;
    auto source = scene.Add(0, 0);
    scene.SendAt(Seconds(0), source, scene.Add(50, 0));
    Simulator::Stop(MilliSeconds(1));
    Simulator::Run();
    size_t handles = 0;
    omr_handle_count(&handles);
    OMR_EXPECT_EQ(handles > 0, true);
    Simulator::Destroy();
    omr_handle_count(&handles);
    OMR_EXPECT_EQ(handles, 0);
}

} // namespace
} // namespace ns3::omr_test
