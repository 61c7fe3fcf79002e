#pragma once

namespace paretod {

// The release, such as "1.0.0".
const char* Version();

}  // namespace paretod
