#ifndef OMR_SPECTRUM_PHY_H
#define OMR_SPECTRUM_PHY_H

#include "omr.h"

#include "ns3/nstime.h"
#include "ns3/packet.h"
#include "ns3/spectrum-phy.h"
#include "ns3/traced-callback.h"

namespace ns3
{

class OmrNetwork;

namespace omr_detail
{
class Driver;
class Reporter;
} // namespace omr_detail

/// Carries signals between a spectrum channel and the library, which decides what is received.
class OmrSpectrumPhy : public SpectrumPhy
{
  public:
    /// The busy tone sounds in LISTEN and RECEIVE.
    enum class State
    {
        REST = OMR_RADIO_REST, //!< idle or asleep, as the sleep cycle says
        SENSE = OMR_RADIO_SENSE,
        LISTEN = OMR_RADIO_LISTEN,
        RECEIVE = OMR_RADIO_RECEIVE,
        TRANSMIT = OMR_RADIO_TRANSMIT,
        OFF = OMR_RADIO_OFF, //!< for lack of energy
    };

    /// Signature of the State trace source.
    using StateTracedCallback = void (*)(State state);

    static TypeId GetTypeId();

    OmrSpectrumPhy();
    ~OmrSpectrumPhy() override;

    Ptr<SpectrumChannel> GetChannel() const;

    void SetDevice(Ptr<NetDevice> device) override;
    Ptr<NetDevice> GetDevice() const override;
    void SetMobility(Ptr<MobilityModel> mobility) override;
    /// The model that was set, or else the node's. Ends the program if there is neither.
    Ptr<MobilityModel> GetMobility() const override;
    void SetChannel(Ptr<SpectrumChannel> channel) override;
    Ptr<const SpectrumModel> GetRxSpectrumModel() const override;
    /// Null: the antenna is isotropic.
    Ptr<Object> GetAntenna() const override;
    void StartRx(Ptr<SpectrumSignalParameters> signal) override;

  protected:
    void DoDispose() override;

  private:
    friend class OmrNetwork;
    friend class omr_detail::Driver;
    friend class omr_detail::Reporter;

    void CheckNotDisposed() const;
    void Join(Ptr<OmrNetwork> network, uint32_t index);
    void StartTx(uint64_t serial, Time duration, double powerW, Ptr<const Packet> frame);
    /// What the channel's loss models give for this path now, as a ratio.
    double GetGainTo(Ptr<OmrSpectrumPhy> receiver);

    Ptr<OmrNetwork> m_network;
    uint32_t m_index{0};
    Ptr<NetDevice> m_device;
    Ptr<SpectrumChannel> m_channel;
    Ptr<const SpectrumModel> m_spectrumModel;
    mutable Ptr<MobilityModel> m_mobility;

    TracedCallback<Ptr<const Packet>> m_txBeginTrace;
    TracedCallback<Ptr<const Packet>> m_rxEndTrace;
    TracedCallback<Ptr<const Packet>> m_rxDropTrace;
    TracedCallback<Ptr<const Packet>> m_rxDuplicateTrace;
    TracedCallback<State> m_stateTrace;
};

} // namespace ns3

#endif // OMR_SPECTRUM_PHY_H
