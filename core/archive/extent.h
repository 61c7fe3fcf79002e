#pragma once

#include <vector>

namespace paretod {

// The range of `values`, except that a few far outliers do not stretch it. 0 if there are none or
// all are equal, and always finite if they are.
double RobustExtent(std::vector<double> values);

}  // namespace paretod
