#pragma once

#include <string>

#include "core/study/study.h"

namespace paretod {

// "mass (kg)", or the name alone. Control codes become escapes.
std::string NameWithUnit(const std::string& name, const std::string& unit);

// "mass (kg), minimised".
std::string AxisTitle(const Objective& objective);

// The value with as few digits as tell it from one that is `resolution` away.
std::string RoundedLabel(double value, double resolution);

}  // namespace paretod
