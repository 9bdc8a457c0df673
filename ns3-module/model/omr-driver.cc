#include "omr-driver.h"

#include "omr-net-device.h"
#include "omr-spectrum-phy.h"

#include "ns3/abort.h"
#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

namespace ns3::omr_detail
{

namespace
{

int64_t
NowNs()
{
    return Simulator::Now().GetNanoSeconds();
}

} // namespace

Driver::Driver(omr_scenario scenario, const omr_scenario_info& info, uint32_t trial)
    : m_prefixNs(info.prefix_ns),
      m_reporter(m_devices, info.protocol)
{
    NS_ABORT_MSG_IF(Time::GetResolution() < Time::NS,
                    "OMR needs a time resolution of a nanosecond or finer");
    auto host = Sized<omr_host>();
    host.context = this;
    host.position = &OnPosition;
    host.links = &OnLinks;
    host.transmit = &OnTransmit;
    host.event = &OnEvent;
    Require(omr_network_create(scenario, trial, &host, m_network.Reset()));
    Require(omr_network_advance(m_network, NowNs()));
}

Driver::~Driver()
{
    m_wakeUp.Cancel();
}

template <typename Call>
void
Driver::Enter(Call call)
{
    m_inLibrary = true;
    if (!m_arrivals.empty())
    {
        Require(omr_network_arrive(m_network, m_arrivals.data(), m_arrivals.size()));
        m_arrivals.clear();
    }
    Require(call());
    m_inLibrary = false;
    if (int64_t next = 0; Require(omr_network_next_timer(m_network, &next)))
    {
        WakeBy(next);
    }
}

void
Driver::Add(Ptr<OmrNetDevice> device)
{
    uint32_t index = 0;
    Require(omr_network_add_nodes(Synchronize(), 1, &index));
    m_devices.push_back(device);
    m_contexts.push_back(device->GetNode()->GetId());
}

void
Driver::Apply(std::function<omr_status(omr_network)> call)
{
    if (m_inLibrary)
    {
        Simulator::ScheduleNow(&Driver::Apply, this, call);
        return;
    }
    Synchronize();
    Enter([&] { return call(m_network); });
}

bool
Driver::Send(uint32_t source,
             uint32_t sink,
             Mac48Address destination,
             uint16_t protocol,
             Ptr<const Packet> packet)
{
    if (m_inLibrary)
    {
        Simulator::ScheduleNow(&Driver::Send,
                               this,
                               source,
                               sink,
                               destination,
                               protocol,
                               packet->Copy());
        return true;
    }
    std::vector<uint8_t> payload(packet->GetSize());
    packet->CopyData(payload.data(), packet->GetSize());
    uint64_t id = 0;
    Enter([&] {
        return omr_network_send(m_network,
                                NowNs(),
                                source,
                                sink,
                                protocol,
                                payload.data(),
                                payload.size(),
                                &id);
    });
    m_reporter.Follow(id, packet->Copy(), destination);
    return id != m_lastRefused;
}

void
Driver::Arrive(uint32_t node, uint64_t serial, Time duration, double powerW)
{
    auto& arrival = m_arrivals.emplace_back(Sized<omr_arrival>());
    arrival.node = node;
    arrival.serial = serial;
    arrival.start_ns = NowNs();
    arrival.duration_ns = duration.GetNanoSeconds();
    arrival.power_w = powerW;
    // One call then carries a whole round's arrivals.
    WakeBy(arrival.start_ns + m_prefixNs);
}

omr_network
Driver::Synchronize()
{
    NS_ABORT_MSG_IF(m_inLibrary,
                    "OMR: a mobility or loss model's callback cannot ask for results or energy; "
                    "use Simulator::ScheduleNow");
    Enter([&] { return omr_network_advance(m_network, NowNs()); });
    return m_network;
}

omr_network
Driver::Finish()
{
    if (m_wakeUpNs > NowNs())
    {
        Require(omr_network_advance(m_network, NowNs()));
    }
    return m_network;
}

void
Driver::WakeBy(int64_t timeNs)
{
    if (timeNs < m_wakeUpNs)
    {
        // Removed rather than cancelled, which would still move the clock at the end of a run.
        Simulator::Remove(m_wakeUp);
        m_wakeUpNs = timeNs;
        Time delay = Max(NanoSeconds(timeNs) - Simulator::Now(), Time(0));
        m_wakeUp = Simulator::Schedule(delay, &Driver::Wake, this);
    }
}

void
Driver::Wake()
{
    m_wakeUpNs = NEVER;
    Synchronize();
}

int32_t
Driver::OnPosition(void* self, uint32_t node, int64_t, double* xM, double* yM)
{
    Vector position =
        static_cast<Driver*>(self)->m_devices[node]->GetPhy()->GetMobility()->GetPosition();
    *xM = position.x;
    *yM = position.y;
    return 0;
}

int32_t
Driver::OnLinks(void* self,
                size_t count,
                const int64_t*,
                const uint32_t* from,
                const uint32_t* to,
                double* gains,
                int64_t*)
{
    const auto& devices = static_cast<Driver*>(self)->m_devices;
    for (size_t i = 0; i < count; ++i)
    {
        gains[i] = devices[from[i]]->GetPhy()->GetGainTo(devices[to[i]]->GetPhy());
    }
    return 0;
}

int32_t
Driver::OnTransmit(void* self, const omr_transmission* transmission)
{
    auto* driver = static_cast<Driver*>(self);
    auto frame = Create<Packet>(transmission->bytes, static_cast<uint32_t>(transmission->length));
    Simulator::ScheduleWithContext(driver->m_contexts[transmission->node],
                                   Time(0),
                                   [driver, frame, t = *transmission] {
                                       driver->m_reporter.Report(t, frame);
                                       driver->m_devices[t.node]->GetPhy()->StartTx(
                                           t.serial,
                                           NanoSeconds(t.duration_ns),
                                           t.power_w,
                                           frame);
                                   });
    return 0;
}

int32_t
Driver::OnEvent(void* self, const omr_event* event)
{
    auto* driver = static_cast<Driver*>(self);
    if (event->kind == OMR_EVENT_END && event->cause == OMR_CAUSE_QUEUE_FULL)
    {
        driver->m_lastRefused = event->packet;
    }
    Simulator::ScheduleWithContext(
        driver->m_contexts[event->node],
        Time(0),
        [driver, event = *event, report = event->report ? *event->report : omr_packet_report{}] {
            driver->m_reporter.Report(event, report);
        });
    return 0;
}

} // namespace ns3::omr_detail
