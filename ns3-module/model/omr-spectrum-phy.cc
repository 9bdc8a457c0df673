#include "omr-spectrum-phy.h"

#include "omr-driver.h"
#include "omr-network.h"

#include "ns3/abort.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/mobility-model.h"
#include "ns3/names.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/spectrum-channel.h"
#include "ns3/spectrum-propagation-loss-model.h"
#include "ns3/spectrum-signal-parameters.h"
#include "ns3/spectrum-value.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("OmrSpectrumPhy");
NS_OBJECT_ENSURE_REGISTERED(OmrSpectrumPhy);

namespace
{

/// The frame stays in the library; a signal only says which one it is.
struct OmrSignal : public SpectrumSignalParameters
{
    Ptr<SpectrumSignalParameters> Copy() const override
    {
        return Create<OmrSignal>(*this);
    }

    const OmrNetwork* network{nullptr};
    uint64_t serial{0};
};

Ptr<OmrSignal>
FlatSignal(Ptr<OmrSpectrumPhy> sender, double powerW)
{
    auto signal = Create<OmrSignal>();
    signal->txPhy = sender;
    signal->psd = Create<SpectrumValue>(sender->GetRxSpectrumModel());
    const BandInfo& band = *signal->psd->ConstBandsBegin();
    *signal->psd = powerW / (band.fh - band.fl);
    return signal;
}

/// SingleModelSpectrumChannel hands over a spectrum in its sender's bins, whichever they are.
double
PowerInBandW(const SpectrumValue& psd, const BandInfo& ours)
{
    double powerW = 0;
    auto density = psd.ConstValuesBegin();
    for (auto bin = psd.ConstBandsBegin(); bin != psd.ConstBandsEnd(); ++bin, ++density)
    {
        powerW += *density * std::max(0.0, std::min(bin->fh, ours.fh) - std::max(bin->fl, ours.fl));
    }
    return powerW;
}

} // namespace

TypeId
OmrSpectrumPhy::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::OmrSpectrumPhy")
            .SetParent<SpectrumPhy>()
            .SetGroupName("Omr")
            .AddConstructor<OmrSpectrumPhy>()
            .AddTraceSource("PhyTxBegin",
                            "A frame of any kind starts; gives its bytes on the air.",
                            MakeTraceSourceAccessor(&OmrSpectrumPhy::m_txBeginTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("PhyRxEnd",
                            "A whole data frame was decoded; gives the packet that it carries.",
                            MakeTraceSourceAccessor(&OmrSpectrumPhy::m_rxEndTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("PhyRxDrop",
                            "The radio gave up a frame: unreadable, unwanted, or cut off.",
                            MakeTraceSourceAccessor(&OmrSpectrumPhy::m_rxDropTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("PhyRxDuplicate",
                            "The radio stopped receiving a packet that it had dealt with.",
                            MakeTraceSourceAccessor(&OmrSpectrumPhy::m_rxDuplicateTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("State",
                            "The radio's new state.",
                            MakeTraceSourceAccessor(&OmrSpectrumPhy::m_stateTrace),
                            "ns3::OmrSpectrumPhy::StateTracedCallback");
    return tid;
}

OmrSpectrumPhy::OmrSpectrumPhy() = default;

OmrSpectrumPhy::~OmrSpectrumPhy() = default;

void
OmrSpectrumPhy::DoDispose()
{
    m_network = nullptr;
    m_device = nullptr;
    m_channel = nullptr;
    m_mobility = nullptr;
    SpectrumPhy::DoDispose();
}

void
OmrSpectrumPhy::CheckNotDisposed() const
{
    NS_ABORT_MSG_IF(
        m_spectrumModel && !m_network,
        "OMR: a device cannot leave its network; do not dispose it before Simulator::Destroy");
}

void
OmrSpectrumPhy::SetDevice(Ptr<NetDevice> device)
{
    m_device = device;
}

Ptr<NetDevice>
OmrSpectrumPhy::GetDevice() const
{
    return m_device;
}

void
OmrSpectrumPhy::SetMobility(Ptr<MobilityModel> mobility)
{
    m_mobility = mobility;
}

Ptr<MobilityModel>
OmrSpectrumPhy::GetMobility() const
{
    CheckNotDisposed();
    // Looked up late, so that mobility may be installed after the devices.
    if (!m_mobility && m_device && m_device->GetNode())
    {
        Ptr<Node> node = m_device->GetNode();
        m_mobility = node->GetObject<MobilityModel>();
        if (!m_mobility)
        {
            std::string name = Names::FindName(node);
            NS_FATAL_ERROR("OMR: node "
                           << node->GetId() << (name.empty() ? "" : " (" + name + ")")
                           << " has no MobilityModel; give it one with MobilityHelper");
        }
    }
    return m_mobility;
}

void
OmrSpectrumPhy::SetChannel(Ptr<SpectrumChannel> channel)
{
    NS_ABORT_MSG_IF(m_network, "OMR: set the channel before the device joins a network");
    m_channel = channel;
}

Ptr<SpectrumChannel>
OmrSpectrumPhy::GetChannel() const
{
    return m_channel;
}

Ptr<const SpectrumModel>
OmrSpectrumPhy::GetRxSpectrumModel() const
{
    return m_spectrumModel;
}

Ptr<Object>
OmrSpectrumPhy::GetAntenna() const
{
    return nullptr;
}

void
OmrSpectrumPhy::Join(Ptr<OmrNetwork> network, uint32_t index)
{
    m_network = network;
    m_index = index;
    m_spectrumModel = network->GetSpectrumModel();
    m_channel->AddRx(this);
}

void
OmrSpectrumPhy::StartTx(uint64_t serial, Time duration, double powerW, Ptr<const Packet> frame)
{
    CheckNotDisposed();
    auto signal = FlatSignal(this, powerW);
    signal->duration = duration;
    signal->network = PeekPointer(m_network);
    signal->serial = serial;
    NS_LOG_DEBUG("transmits " << frame->GetSize() << " bytes for " << duration.As(Time::US));
    m_txBeginTrace(frame);
    m_channel->StartTx(signal);
}

void
OmrSpectrumPhy::StartRx(Ptr<SpectrumSignalParameters> signal)
{
    CheckNotDisposed();
    double powerW = PowerInBandW(*signal->psd, *m_spectrumModel->Begin());
    if (powerW == 0 || signal->duration.GetNanoSeconds() <= 0)
    {
        return;
    }
    const auto* omr = dynamic_cast<const OmrSignal*>(PeekPointer(signal));
    uint64_t serial = omr && omr->network == PeekPointer(m_network) ? omr->serial : 0;
    NS_LOG_LOGIC((serial == 0 ? "a foreign signal" : "a frame")
                 << " arrives with " << powerW << " W");
    m_network->GetDriver().Arrive(m_index, serial, signal->duration, powerW);
}

double
OmrSpectrumPhy::GetGainTo(Ptr<OmrSpectrumPhy> receiver)
{
    if (receiver->m_channel != m_channel)
    {
        return 0;
    }
    auto loss = m_channel->GetPropagationLossModel();
    double gainDb = loss ? loss->CalcRxPower(0, GetMobility(), receiver->GetMobility()) : 0;
    DoubleValue maxLossDb;
    m_channel->GetAttribute("MaxLossDb", maxLossDb);
    if (-gainDb > maxLossDb.Get())
    {
        return 0;
    }
    double gain = std::pow(10.0, gainDb / 10);
    auto spectrumLoss = m_channel->GetSpectrumPropagationLossModel();
    return spectrumLoss
               ? Integral(*spectrumLoss->CalcRxPowerSpectralDensity(FlatSignal(this, gain),
                                                                    GetMobility(),
                                                                    receiver->GetMobility()))
               : gain;
}

} // namespace ns3
