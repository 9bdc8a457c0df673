#include "omr-net-device.h"

#include "omr-driver.h"

#include "ns3/abort.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/spectrum-channel.h"
#include "ns3/uinteger.h"

namespace ns3
{

using omr_detail::Require;

NS_OBJECT_ENSURE_REGISTERED(OmrNetDevice);

TypeId
OmrNetDevice::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::OmrNetDevice")
            .SetParent<NetDevice>()
            .SetGroupName("Omr")
            .AddConstructor<OmrNetDevice>()
            .AddAttribute("Mtu",
                          "The largest packet that Send accepts, in bytes.",
                          UintegerValue(1500),
                          MakeUintegerAccessor(&OmrNetDevice::m_mtu),
                          MakeUintegerChecker<uint16_t>())
            .AddAttribute("Phy",
                          "The device's radio.",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&OmrNetDevice::GetPhy),
                          MakePointerChecker<OmrSpectrumPhy>())
            .AddTraceSource("MacTx",
                            "A packet was accepted for sending.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_macTxTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("MacTxDrop",
                            "Send refused a packet: over the MTU, or for an unknown address.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_macTxDropTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("MacTxBackoff",
                            "The source found the medium busy.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_macTxBackoffTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("MacRx",
                            "The sink passes a packet up.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_macRxTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("Relay",
                            "The node forwards another's packet.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_relayTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("Retransmission",
                            "The node sends a packet again, with a wider strip.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_retransmissionTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("FalseAlarm",
                            "A retransmission although the packet had moved on.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_falseAlarmTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("LostQueueFull",
                            "At the source: its queue had no room.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_lostQueueFullTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("LostChannelBusy",
                            "At the source: it ran out of back-offs.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_lostChannelBusyTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("LostNoRelay",
                            "At the source: it ran out of retransmissions, and nobody relayed.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_lostNoRelayTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("LostDeadEnd",
                            "At the source: the last relays ran out of retransmissions.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_lostDeadEndTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("PacketEnd",
                            "At the source: no node has work left for a packet; gives its figures.",
                            MakeTraceSourceAccessor(&OmrNetDevice::m_packetEndTrace),
                            "ns3::OmrNetDevice::PacketEndTracedCallback");
    return tid;
}

OmrNetDevice::OmrNetDevice()
    : m_phy(CreateObject<OmrSpectrumPhy>()),
      m_address(Mac48Address::Allocate())
{
    m_phy->SetDevice(this);
}

OmrNetDevice::~OmrNetDevice() = default;

void
OmrNetDevice::DoInitialize()
{
    m_phy->GetMobility(); // a missing one is reported at the start, not at the first frame
    if (m_network)
    {
        m_network->GetDriver(); // starts the energy meters
    }
    NetDevice::DoInitialize();
}

void
OmrNetDevice::DoDispose()
{
    m_phy->Dispose();
    m_node = nullptr;
    m_receive.Nullify();
    m_promiscReceive.Nullify();
    NetDevice::DoDispose();
}

Ptr<OmrSpectrumPhy>
OmrNetDevice::GetPhy() const
{
    return m_phy;
}

Ptr<OmrNetwork>
OmrNetDevice::GetNetwork() const
{
    NS_ABORT_MSG_IF(!m_network, "OMR: the device is in no network; install it with OmrHelper");
    return m_network;
}

void
OmrNetDevice::MakeSink()
{
    m_sink = true;
    if (m_network && m_network->m_driver)
    {
        m_network->m_driver->MakeSink(m_index);
    }
}

omr_energy
OmrNetDevice::GetEnergy() const
{
    auto energy = omr_detail::Sized<omr_energy>();
    Require(omr_network_energy(GetNetwork()->GetDriver().Synchronize(), m_index, &energy));
    return energy;
}

bool
OmrNetDevice::Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber)
{
    std::optional<uint32_t> sink = GetNetwork()->Find(dest);
    if (!sink || *sink == m_index || packet->GetSize() > m_mtu)
    {
        m_macTxDropTrace(packet);
        return false;
    }
    m_network->GetDriver().Send(m_index, *sink, protocolNumber, packet);
    return true;
}

bool
OmrNetDevice::SendFrom(Ptr<Packet> packet, const Address&, const Address&, uint16_t)
{
    m_macTxDropTrace(packet);
    return false;
}

void
OmrNetDevice::Receive(Ptr<Packet> packet, uint16_t protocol, Address source)
{
    m_macRxTrace(packet);
    if (!m_promiscReceive.IsNull())
    {
        m_promiscReceive(this, packet, protocol, source, m_address, PACKET_HOST);
    }
    if (!m_receive.IsNull())
    {
        m_receive(this, packet, protocol, source);
    }
}

void
OmrNetDevice::Trace(const omr_event& event,
                    Ptr<const Packet> packet,
                    const omr_packet_report& report)
{
    switch (event.kind)
    {
    case OMR_EVENT_SEND:
        m_macTxTrace(packet);
        break;
    case OMR_EVENT_BACKOFF:
        m_macTxBackoffTrace(packet);
        break;
    case OMR_EVENT_TRANSMIT:
        if (event.retransmission > 0)
        {
            m_retransmissionTrace(packet);
        }
        else if (event.source != m_index)
        {
            m_relayTrace(packet);
        }
        if (event.false_alarm)
        {
            m_falseAlarmTrace(packet);
        }
        break;
    case OMR_EVENT_END:
        TraceLoss(event.cause, packet);
        m_packetEndTrace(packet, report);
        break;
    }
}

void
OmrNetDevice::TraceLoss(int32_t cause, Ptr<const Packet> packet)
{
    switch (cause)
    {
    case OMR_CAUSE_QUEUE_FULL:
        m_lostQueueFullTrace(packet);
        break;
    case OMR_CAUSE_CHANNEL_BUSY:
        m_lostChannelBusyTrace(packet);
        break;
    case OMR_CAUSE_NO_RELAY:
        m_lostNoRelayTrace(packet);
        break;
    case OMR_CAUSE_DEAD_END:
        m_lostDeadEndTrace(packet);
        break;
    }
}

bool
OmrNetDevice::SupportsSendFrom() const
{
    return false;
}

void
OmrNetDevice::SetIfIndex(const uint32_t index)
{
    m_ifIndex = index;
}

uint32_t
OmrNetDevice::GetIfIndex() const
{
    return m_ifIndex;
}

Ptr<Channel>
OmrNetDevice::GetChannel() const
{
    return m_phy->GetChannel();
}

void
OmrNetDevice::SetAddress(Address address)
{
    m_address = Mac48Address::ConvertFrom(address);
    if (m_network)
    {
        m_network->m_indexByAddress.clear();
    }
}

Address
OmrNetDevice::GetAddress() const
{
    return m_address;
}

bool
OmrNetDevice::SetMtu(const uint16_t mtu)
{
    m_mtu = mtu;
    return true;
}

uint16_t
OmrNetDevice::GetMtu() const
{
    return m_mtu;
}

bool
OmrNetDevice::IsLinkUp() const
{
    return true;
}

void
OmrNetDevice::AddLinkChangeCallback(Callback<void>)
{
    // The link never changes.
}

bool
OmrNetDevice::IsBroadcast() const
{
    return false;
}

Address
OmrNetDevice::GetBroadcast() const
{
    return Mac48Address::GetBroadcast();
}

bool
OmrNetDevice::IsMulticast() const
{
    return false;
}

Address
OmrNetDevice::GetMulticast(Ipv4Address multicastGroup) const
{
    return Mac48Address::GetMulticast(multicastGroup);
}

Address
OmrNetDevice::GetMulticast(Ipv6Address addr) const
{
    return Mac48Address::GetMulticast(addr);
}

bool
OmrNetDevice::IsBridge() const
{
    return false;
}

bool
OmrNetDevice::IsPointToPoint() const
{
    return false;
}

Ptr<Node>
OmrNetDevice::GetNode() const
{
    return m_node;
}

void
OmrNetDevice::SetNode(Ptr<Node> node)
{
    m_node = node;
}

bool
OmrNetDevice::NeedsArp() const
{
    return false;
}

void
OmrNetDevice::SetReceiveCallback(ReceiveCallback cb)
{
    m_receive = cb;
}

void
OmrNetDevice::SetPromiscReceiveCallback(PromiscReceiveCallback cb)
{
    m_promiscReceive = cb;
}

} // namespace ns3
