// OmrHelper's pcap and ASCII files. As with every helper, a device of another kind is skipped.

#include "omr-helper.h"

#include "ns3/simulator.h"

namespace ns3
{

namespace
{

/// LINKTYPE_USER0, for which wireshark/omr.lua registers.
constexpr auto LINK_TYPE = static_cast<PcapHelper::DataLinkType>(147);

constexpr std::pair<char, const char*> ASCII_LINES[] = {
    {'+', "MacTx"},
    {'-', "MacTxDequeue"},
    {'t', "Relay"},
    {'t', "Retransmission"},
    {'r', "MacRx"},
    {'d', "MacTxDrop"}, // includes a full queue
    {'d', "LostChannelBusy"},
    {'d', "LostNoRelay"},
    {'d', "LostDeadEnd"},
    {'d', "LostUnknownSink"},
    {'d', "LostNodeOff"},
};

void
WriteLine(Ptr<OutputStreamWrapper> stream, char mark, std::string context, Ptr<const Packet> packet)
{
    *stream->GetStream() << mark << ' ' << Simulator::Now().GetSeconds() << ' ' << context
                         << *packet << std::endl;
}

} // namespace

void
OmrHelper::EnablePcapInternal(std::string prefix,
                              Ptr<NetDevice> device,
                              bool promiscuous,
                              bool explicitFilename)
{
    if (!DynamicCast<OmrNetDevice>(device))
    {
        return;
    }
    PcapHelper pcap;
    auto path = explicitFilename ? prefix : pcap.GetFilenameFromDevice(prefix, device);
    // The default length would cut the longest frames.
    const uint32_t snapBytes = 262144;
    pcap.HookDefaultSink(device,
                         promiscuous ? "PromiscSniffer" : "Sniffer",
                         pcap.CreateFile(path, std::ios::out, LINK_TYPE, snapBytes));
}

void
OmrHelper::EnableAsciiInternal(Ptr<OutputStreamWrapper> stream,
                               std::string prefix,
                               Ptr<NetDevice> device,
                               bool explicitFilename)
{
    if (!DynamicCast<OmrNetDevice>(device))
    {
        return;
    }
    Packet::EnablePrinting();
    std::string devicePath; // a file of the device's own needs none
    if (stream)
    {
        devicePath = "/NodeList/" + std::to_string(device->GetNode()->GetId()) + "/DeviceList/" +
                     std::to_string(device->GetIfIndex()) + "/$ns3::OmrNetDevice/";
    }
    else
    {
        AsciiTraceHelper ascii;
        stream = ascii.CreateFileStream(
            explicitFilename ? prefix : ascii.GetFilenameFromDevice(prefix, device));
    }
    for (auto [mark, source] : ASCII_LINES)
    {
        std::string context = devicePath.empty() ? "" : devicePath + source + ' ';
        device->TraceConnectWithoutContext(source,
                                           MakeBoundCallback(&WriteLine, stream, mark, context));
    }
}

} // namespace ns3
