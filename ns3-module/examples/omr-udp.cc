// UDP echoes over IPv4 across 300 m of sleeping relays, watched by FlowMonitor.
// With --pcap=PREFIX, the two ends write captures for Wireshark.

#include "omr-example.h"

#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/omr-statistics-helper.h"
#include "ns3/udp-echo-helper.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string pcap;
    CommandLine cmd;
    cmd.AddValue("pcap", "the start of the captures' names", pcap);
    cmd.Parse(argc, argv);

    // Only the ends need IP: to it, the whole field is one link.
    NodeContainer hosts(NodeAt(0, 0), NodeAt(300, 0));
    OmrHelper omr;
    omr.SetAttribute("Positions", StringValue("learned")); // from ARP's request and reply
    NetDeviceContainer ends = omr.Install(hosts);
    omr.Install(PoissonField({-100, 400, -150, 150}));
    omr.AssignStreams(ends, 0);
    OmrHelper::KeepAwake(ends);
    OmrStatisticsHelper statistics;
    statistics.Install(omr.GetNetwork());
    if (!pcap.empty())
    {
        omr.EnablePcap(pcap, ends);
    }

    InternetStackHelper().Install(hosts);
    Ipv4InterfaceContainer ip = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(ends);
    UdpEchoServerHelper(7).Install(hosts.Get(1));
    UdpEchoClientHelper client(Address(ip.GetAddress(1)), 7);
    client.SetAttribute("MaxPackets", UintegerValue(10));
    client.Install(hosts.Get(0)).Start(Seconds(1));

    FlowMonitorHelper helper;
    Ptr<FlowMonitor> monitor = helper.Install(hosts);
    Simulator::Stop(Seconds(12));
    Simulator::Run();
    uint32_t received = 0;
    for (const auto& [id, flow] : monitor->GetFlowStats())
    {
        std::cout << "flow " << id << ": " << flow.rxPackets << " of " << flow.txPackets << '\n';
        received += flow.rxPackets;
    }
    Simulator::Destroy();

    const std::string result = statistics.GetResultText();
    std::cout << '\n' << result << '\n';
    Expect(received == 20, "ten datagrams and their echoes arrive");
    Expect(result.find("22 of 22 packets") != std::string::npos,
           "OMR counts the same, and ARP's two replies");
}
