// Opens a page in headless Chromium.
#pragma once

#include <string>

namespace nines::test {

// Loads the page, runs `script` as the body of a function in it, and returns
// its result as text. Throws if the page or the script does.
std::string RunInBrowser(const std::string& page_path,
                         const std::string& script);

}  // namespace nines::test
