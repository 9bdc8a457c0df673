#ifndef OMR_SPECTRUM_PHY_H
#define OMR_SPECTRUM_PHY_H

#include "omr.h"

#include "ns3/nstime.h"
#include "ns3/packet.h"
#include "ns3/spectrum-phy.h"
#include "ns3/traced-callback.h"

#include <memory>

namespace ns3
{

class AntennaModel;
class OmrNetwork;

namespace omr_detail
{
class Driver;
class Medium;
class Reporter;
class SignalPool;
struct Signal;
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
    /// For sending and receiving, the busy tone included. Without one the radio is isotropic.
    void SetAntenna(Ptr<AntennaModel> antenna);

    void SetDevice(Ptr<NetDevice> device) override;
    Ptr<NetDevice> GetDevice() const override;
    void SetMobility(Ptr<MobilityModel> mobility) override;
    /// The model that was set, or else the node's. Ends the program if there is neither.
    Ptr<MobilityModel> GetMobility() const override;
    void SetChannel(Ptr<SpectrumChannel> channel) override;
    Ptr<const SpectrumModel> GetRxSpectrumModel() const override;
    Ptr<Object> GetAntenna() const override;
    void StartRx(Ptr<SpectrumSignalParameters> signal) override;

  protected:
    void DoDispose() override;

  private:
    friend class OmrNetwork;
    friend class OmrSpectrumChannel;
    friend class omr_detail::Driver;
    friend class omr_detail::Medium;
    friend class omr_detail::Reporter;

    void CheckNotDisposed() const;
    void Join(Ptr<OmrNetwork> network, uint32_t index);
    /// Tells a running network that this radio's links may have changed.
    void NoteChange();
    Ptr<omr_detail::Signal> MakeSignal(const omr_transmission& transmission);
    void StartTx(const omr_transmission& transmission,
                 Ptr<const Packet> frame,
                 std::shared_ptr<omr_detail::SignalPool> pool);
    /// Takes a signal that starts after a delay. Its serial is 0 unless this network sent it.
    void Arrive(uint64_t serial, const Time& delay, const Time& duration, double powerW);
    /// What the antennas and the channel's loss models give for this path now, as a ratio.
    double GetGainTo(Ptr<OmrSpectrumPhy> receiver, double maxLossDb);
    double GetMaxLossDb() const;

    Ptr<OmrNetwork> m_network;
    uint32_t m_index{0};
    uint32_t m_nodeId{0};
    Ptr<NetDevice> m_device;
    Ptr<SpectrumChannel> m_channel;
    Ptr<const SpectrumModel> m_spectrumModel;
    mutable Ptr<MobilityModel> m_mobility;
    Ptr<AntennaModel> m_antenna;
    bool m_receives{false}; //!< from an OmrSpectrumChannel

    TracedCallback<Ptr<const Packet>> m_txBeginTrace;
    TracedCallback<Ptr<const Packet>> m_rxEndTrace;
    TracedCallback<Ptr<const Packet>> m_rxDropTrace;
    TracedCallback<Ptr<const Packet>> m_rxDuplicateTrace;
    TracedCallback<State> m_stateTrace;
};

} // namespace ns3

#endif // OMR_SPECTRUM_PHY_H
