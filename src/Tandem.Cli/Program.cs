using Tandem.Cli;

using Terminal terminal = Terminal.OfProcess();
return TandemCommand.Run(args, terminal);
