#ifndef OMR_NET_DEVICE_H
#define OMR_NET_DEVICE_H

#include "omr-network.h"
#include "omr-spectrum-phy.h"

#include "ns3/mac48-address.h"
#include "ns3/net-device.h"
#include "ns3/traced-callback.h"

namespace ns3
{

/**
 * An OMR node. To its user the whole network is one link: Send takes the address of any
 * device in it, however many hops away, and relays do not pass packets up.
 */
class OmrNetDevice : public NetDevice
{
  public:
    /// Signature of the PacketEnd trace source.
    using PacketEndTracedCallback = void (*)(Ptr<const Packet> packet,
                                             const omr_packet_report& report);

    static TypeId GetTypeId();

    OmrNetDevice();
    ~OmrNetDevice() override;

    Ptr<OmrSpectrumPhy> GetPhy() const;
    Ptr<OmrNetwork> GetNetwork() const;

    /// Keeps the node awake from now on. Sending to a device does this too.
    void MakeSink();

    /// What the radio has drawn so far, by state. Ask before Simulator::Destroy.
    omr_energy GetEnergy() const;

    /**
     * Returns false, and fires MacTxDrop, for a packet over the MTU or an address that is not
     * another device's in this network. Any other packet ends in the PacketEnd trace source.
     */
    bool Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber) override;
    bool SendFrom(Ptr<Packet> packet,
                  const Address& source,
                  const Address& dest,
                  uint16_t protocolNumber) override;
    bool SupportsSendFrom() const override;

    void SetIfIndex(const uint32_t index) override;
    uint32_t GetIfIndex() const override;
    Ptr<Channel> GetChannel() const override;
    void SetAddress(Address address) override;
    Address GetAddress() const override;
    bool SetMtu(const uint16_t mtu) override;
    uint16_t GetMtu() const override;
    bool IsLinkUp() const override;
    void AddLinkChangeCallback(Callback<void> callback) override;
    bool IsBroadcast() const override;
    Address GetBroadcast() const override;
    bool IsMulticast() const override;
    Address GetMulticast(Ipv4Address multicastGroup) const override;
    Address GetMulticast(Ipv6Address addr) const override;
    bool IsBridge() const override;
    bool IsPointToPoint() const override;
    Ptr<Node> GetNode() const override;
    void SetNode(Ptr<Node> node) override;
    bool NeedsArp() const override;
    void SetReceiveCallback(ReceiveCallback cb) override;
    void SetPromiscReceiveCallback(PromiscReceiveCallback cb) override;

  protected:
    void DoInitialize() override;
    void DoDispose() override;

  private:
    friend class OmrNetwork;
    friend class omr_detail::Driver;

    void Receive(Ptr<Packet> packet, uint16_t protocol, Address source);
    void Trace(const omr_event& event, Ptr<const Packet> packet, const omr_packet_report& report);
    void TraceLoss(int32_t cause, Ptr<const Packet> packet);

    Ptr<OmrNetwork> m_network;
    uint32_t m_index{0}; //!< the node's number in the library
    bool m_sink{false};
    Ptr<Node> m_node;
    Ptr<OmrSpectrumPhy> m_phy;
    Mac48Address m_address;
    uint32_t m_ifIndex{0};
    uint16_t m_mtu{0};
    ReceiveCallback m_receive;
    PromiscReceiveCallback m_promiscReceive;

    TracedCallback<Ptr<const Packet>> m_macTxTrace;
    TracedCallback<Ptr<const Packet>> m_macTxDropTrace;
    TracedCallback<Ptr<const Packet>> m_macTxBackoffTrace;
    TracedCallback<Ptr<const Packet>> m_macRxTrace;
    TracedCallback<Ptr<const Packet>> m_relayTrace;
    TracedCallback<Ptr<const Packet>> m_retransmissionTrace;
    TracedCallback<Ptr<const Packet>> m_falseAlarmTrace;
    TracedCallback<Ptr<const Packet>> m_lostQueueFullTrace;
    TracedCallback<Ptr<const Packet>> m_lostChannelBusyTrace;
    TracedCallback<Ptr<const Packet>> m_lostNoRelayTrace;
    TracedCallback<Ptr<const Packet>> m_lostDeadEndTrace;
    TracedCallback<Ptr<const Packet>, const omr_packet_report&> m_packetEndTrace;
};

} // namespace ns3

#endif // OMR_NET_DEVICE_H
