// The module's exports. One instance runs one solve at a time: begin, setOption as often as needed, then optimise.
#include <IpAlgBuilder.hpp>
#include <IpIpoptApplication.hpp>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <sstream>

#include "derivative-test.hpp"
#include "kkt-solver.hpp"
#include "program.hpp"

#define EXPORT(name) __attribute__((used, export_name(#name))) name

namespace {

class HostJournal : public Journal {
 public:
  HostJournal(const char* name, EJournalLevel level, bool forErrors) : Journal(name, level), forErrors_(forErrors) {}

 protected:
  void PrintImpl(EJournalCategory, EJournalLevel, const char* text) override {
    host::print(text, std::strlen(text), forErrors_);
  }
  void PrintfImpl(EJournalCategory, EJournalLevel, const char* format, va_list arguments) override {
    char* text;
    const int length = vasprintf(&text, format, arguments);
    if (length < 0) return;
    host::print(text, length, forErrors_);
    std::free(text);
  }
  void FlushBufferImpl() override {}

 private:
  const bool forErrors_;
};

SmartPtr<RegisteredOptions> knownOptions;
SmartPtr<IpoptApplication> application;
std::vector<char> textBuffer;

/** Numbers come as text too, so that one option is read alike from a command line and from code. */
bool setTyped(OptionsList& options, const char* name, RegisteredOptionType type, const char* value) {
  if (type == OT_String) return options.SetStringValue(name, value);
  char* end;
  const double number = std::strtod(value, &end);
  if (end == value || *end != 0 || std::isnan(number)) return false;
  if (type == OT_Number) return options.SetNumericValue(name, number);
  return number == std::floor(number) && std::fabs(number) <= INT_MAX && options.SetIntegerValue(name, number);
}

ApplicationReturnStatus run(IpoptApplication& ipopt, const Layout& layout) {
  // An empty stream in place of ipopt.opt.
  std::istringstream noFile;
  const ApplicationReturnStatus status = ipopt.Initialize(noFile);
  if (status != Solve_Succeeded) return status;
  testDerivatives(layout, *ipopt.Options(), *ipopt.Jnlst());
  SmartPtr<AlgorithmBuilder> builder = new AlgorithmBuilder(new KktSolver(layout));
  return ipopt.OptimizeNLP(new Program(layout), builder);
}

}  // namespace

/** Room for the host to write text in, valid until the next call. */
char* EXPORT(reserveText)(size_t length) {
  textBuffer.resize(length);
  return textBuffer.data();
}

void EXPORT(begin)(bool wantsLog) {
  if (IsNull(knownOptions)) {
    knownOptions = new RegisteredOptions();
    IpoptApplication::RegisterAllIpoptOptions(knownOptions);
  }
  SmartPtr<Journalist> journalist = new Journalist();
  journalist->AddJournal(new HostJournal("errors", J_ERROR, true));
  // Ipopt applies print_level to the journal of this name.
  if (wantsLog) journalist->AddJournal(new HostJournal("console", J_ITERSUMMARY, false));
  application = new IpoptApplication(knownOptions, new OptionsList(knownOptions, journalist), journalist);
}

/** 0 if the option is set, 1 if Ipopt has none of this name, 2 if the value is not valid. */
int EXPORT(setOption)(const char* name, const char* value) {
  const SmartPtr<const RegisteredOption> option = knownOptions->GetOption(name);
  if (IsNull(option)) return 1;
  return setTyped(*application->Options(), name, option->Type(), value) ? 0 : 2;
}

void EXPORT(sendMatrix)(const host::Sender* sender) { (*sender)(); }

/** Ipopt's ApplicationReturnStatus. */
int EXPORT(optimise)(int variableCount, int constraintCount) {
  try {
    const Layout layout(variableCount, constraintCount);
    // Declared after the layout, so that all which refers to the layout goes first.
    const SmartPtr<IpoptApplication> ipopt = application;
    application = nullptr;
    return run(*ipopt, layout);
  } catch (const std::bad_alloc&) {
    return Insufficient_Memory;
  } catch (const IpoptException& exception) {
    host::print(exception.Message().data(), exception.Message().size(), true);
    return Unrecoverable_Exception;
  }
}
