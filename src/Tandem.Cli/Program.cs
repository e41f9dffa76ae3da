using System.Runtime.InteropServices;
using System.Text;
using Tandem.Modules;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

string[] Values(string flag) => [.. args.Skip(1).Where((_, index) => args[index] == flag)];

Directory.SetCurrentDirectory(Values("-w").FirstOrDefault() ?? ".");
var options = new ServerOptions
{
    Workers = Values("-n") is [.., var workers] ? Convert.ToInt32(workers, 10) : null,
    Listen = Values("-l"),
    RuntimeDirectory = Values("-Y").FirstOrDefault() ?? "/run/kamailio",
    GetEnvironment = Environment.GetEnvironmentVariable,
};
var server = new Server(new SystemNetwork(), ModuleCatalog.Parts(), options, (in LogEntry entry) =>
    Console.Error.WriteLine($"{entry.Level}: {entry.Source}: {Encoding.UTF8.GetString(entry.Text)}"));
var diagnostics = new DiagnosticBag();
var reading = new ReadOptions
{
    ReadFile = path => File.Exists(path) ? File.ReadAllBytes(path) : null,
    GetEnvironment = Environment.GetEnvironmentVariable,
    Defines = Values("-A"),
};
RoutingProgram? program = server.Compile(Values("-f")[0], reading, diagnostics);
Console.Error.Write(string.Concat(diagnostics.Items.Select(DiagnosticRenderer.Render)));
if (program is null || args.Contains("-c"))
{
    return program is null ? 255 : 0;
}

using var stop = new ManualResetEventSlim();
using var term = PosixSignalRegistration.Create(PosixSignal.SIGTERM, context =>
{
    context.Cancel = true;
    stop.Set();
});
server.Start(program);
stop.Wait();
server.Stop();
return 0;
