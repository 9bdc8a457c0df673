// Runs the module's test suite where there is no ns-3 source tree, and so no test.py.

#include "ns3/test.h"

int
main(int argc, char* argv[])
{
    return ns3::TestRunner::Run(argc, argv);
}
