#ifndef OMR_COMPAT_H
#define OMR_COMPAT_H

// What differs between ns-3.37 and 3.48 and cannot be written one way for all.

// 3.42 moved classes into these namespaces. Now energy::Name finds one in either place.
namespace ns3::energy
{
using namespace ns3;
} // namespace ns3::energy

namespace ns3::lrwpan
{
using namespace ns3;
} // namespace ns3::lrwpan

#endif // OMR_COMPAT_H
