#include "tests/support/browser.h"

#include <unistd.h>

#include <stdexcept>

#include "absl/strings/escaping.h"
#include "tests/support/process.h"

namespace nines::test {

std::string RunInBrowser(const std::string& page_path,
                         const std::string& script) {
  const Scratch scratch;
  std::string page = ReadAll(page_path);
  // The result leaves as hexadecimal, which the dump of the page does not
  // escape.
  page.insert(page.find("<title>"), R"(<script>
    const report = (text) => document.documentElement.dataset.result ??=
      [...new TextEncoder().encode(text)].map((byte) => byte.toString(16).padStart(2, '0')).join('');
    window.onerror = (message) => report(`error: ${message}`);
    const $ = (id) => document.getElementById(id);
    window.onload = () => report((() => {)" +
                                        script + "})());</script>");
  std::vector<std::string> command = {
      "/usr/bin/env",
      "chromium",
      "--headless",
      "--disable-gpu",
      "--no-first-run",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--host-resolver-rules=MAP * ~NOTFOUND",
      "--window-size=1280,800",
      "--user-data-dir=" + scratch.Path("profile"),
      "--dump-dom",
      "file://" + scratch.Write("page.html", page)};
  if (geteuid() == 0)
    command.emplace_back(
        "--no-sandbox");  // Chromium does not start as root with it.
  Process browser(command);
  browser.Wait();
  const std::string dump = browser.out();
  const std::string mark = "data-result=\"";
  if (dump.find(mark) == std::string::npos)
    throw std::runtime_error("Chromium gave no result: " + browser.err());
  const size_t start = dump.find(mark) + mark.size();
  std::string result =
      absl::HexStringToBytes(dump.substr(start, dump.find('"', start) - start));
  if (result.starts_with("error: ")) throw std::runtime_error(result);
  return result;
}

}  // namespace nines::test
