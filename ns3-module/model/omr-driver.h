#ifndef OMR_DRIVER_H
#define OMR_DRIVER_H

#include "omr-library.h"

#include "ns3/event-id.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <limits>
#include <unordered_map>
#include <vector>

namespace ns3
{
class OmrNetDevice;
}

namespace ns3::omr_detail
{

/**
 * Hosts one of the library's networks on ns-3's clock.
 *
 * The library's callbacks only schedule their work, as events of the node concerned. A trace
 * sink thus runs in that node's context, and may send.
 */
class Driver
{
  public:
    Driver(omr_scenario scenario, uint32_t trial);
    Driver(const Driver&) = delete;
    Driver& operator=(const Driver&) = delete;
    ~Driver();

    /// The device becomes the library's next node.
    void Add(Ptr<OmrNetDevice> device);
    void Send(uint32_t source, uint32_t sink, uint16_t protocol, Ptr<const Packet> packet);
    void MakeSink(uint32_t node);
    /// Takes a signal that starts now.
    void Arrive(uint32_t node, uint64_t serial, Time duration, double powerW);
    /// Brings the library up to ns-3's time, and gives its network.
    omr_network Synchronize();

  private:
    static constexpr int64_t NEVER = std::numeric_limits<int64_t>::max();

    static int32_t OnPosition(void* self, uint32_t node, int64_t, double* xM, double* yM);
    static int32_t OnLinks(void* self,
                           size_t count,
                           const int64_t*,
                           const uint32_t* from,
                           const uint32_t* to,
                           double* gains,
                           int64_t*);
    static int32_t OnTransmit(void* self, const omr_transmission* transmission);
    static int32_t OnEvent(void* self, const omr_event* event);

    void Report(const omr_event& event, const omr_packet_report& report);
    /// Makes a call that takes a time, after handing over the arrivals.
    template <typename Call>
    void Enter(Call call);
    void WakeBy(int64_t timeNs);
    void Wake();

    Handle m_network;
    int64_t m_prefixNs;
    std::vector<Ptr<OmrNetDevice>> m_devices;
    std::vector<omr_arrival> m_arrivals;
    /// The packets under way. The sink gets a copy of the original, with its tags and UID.
    std::unordered_map<uint64_t, Ptr<const Packet>> m_packets;
    std::vector<uint32_t> m_contexts;
    /// While the library runs, a mobility model's CourseChange can reach a user who sends.
    bool m_inLibrary{false};
    EventId m_wakeUp;
    int64_t m_wakeUpNs{NEVER};
};

} // namespace ns3::omr_detail

#endif // OMR_DRIVER_H
