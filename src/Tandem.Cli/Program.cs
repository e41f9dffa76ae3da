using Tandem.Cli;
using Tandem.Cli.Scenario;

using Terminal terminal = Terminal.OfProcess();
return TandemCommand.Run(SippLink.IsHowThisStarted() ? ["scenario", .. args] : args, terminal);
