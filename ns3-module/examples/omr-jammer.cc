// A WaveformGenerator on the route jams for 40 ms. The relays before it retransmit until it stops.

#include "omr-example.h"

#include "ns3/spectrum-value.h"
#include "ns3/waveform-generator-helper.h"
#include "ns3/waveform-generator.h"

using namespace ns3;

namespace
{

void
AddJammer(Ptr<SpectrumChannel> channel)
{
    // 1 W over 4 MHz, of which OMR's 1.08 MHz takes in 0.27 W.
    auto psd = Create<SpectrumValue>(Create<SpectrumModel>(Bands{{2398e6, 2400e6, 2402e6}}));
    *psd = 1 / 4e6;

    WaveformGeneratorHelper helper;
    helper.SetChannel(channel);
    helper.SetTxPowerSpectralDensity(psd);
    helper.SetPhyAttribute("Period", TimeValue(MilliSeconds(10)));
    helper.SetPhyAttribute("DutyCycle", DoubleValue(1));
    PointerValue phy;
    helper.Install(NodeAt(400, 0)).Get(0)->GetAttribute("Phy", phy);
    Simulator::Schedule(Seconds(0), &WaveformGenerator::Start, phy.Get<WaveformGenerator>());
    Simulator::Schedule(MilliSeconds(39), &WaveformGenerator::Stop, phy.Get<WaveformGenerator>());
}

omr_packet_report
Simulate(bool jammed)
{
    OmrHelper omr;
    NetDeviceContainer ends = omr.Install(NodeContainer(NodeAt(0, 0), NodeAt(600, 0)));
    omr.Install(PoissonField({-200, 800, -300, 300}));
    omr.AssignStreams(ends, 0);
    if (jammed)
    {
        AddJammer(omr.GetChannel());
    }
    SendAt(Seconds(0), ends.Get(0), ends.Get(1));
    return RunAndReport(jammed ? "With the jammer" : "Without the jammer", omr).at(0);
}

} // namespace

int
main(int argc, char* argv[])
{
    CommandLine().Parse(argc, argv);

    omr_packet_report quiet = Simulate(false);
    omr_packet_report jammed = Simulate(true);
    Expect(quiet.hops > 0 && jammed.hops > 0, "the packet arrives both times");
    Expect(jammed.retransmissions > quiet.retransmissions, "the jammer forces retransmissions");
    Expect(quiet.delay_ns < 40'000'000 && jammed.delay_ns > 40'000'000,
           "the jammer holds the packet up until it stops");
}
