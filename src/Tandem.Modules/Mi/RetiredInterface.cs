using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Mi;

/// <summary>A module of the management interface that went with Kamailio 5.0. It loads, and says what to use.</summary>
/// <param name="successor">What serves the same clients' needs now.</param>
internal abstract class RetiredInterface(Server server, string name, string successor) : Module
{
    private string Warning => $"{name} serves nothing: Kamailio 5.0 replaced the MI commands with JSON-RPC";

    private string Help => $"use `tandem rpc`, or {successor}";

    public override void Start() => server.Log.Write(LogLevel.Warning, name, $"{Warning}; {Help}");

    public override void Review(Outline outline, DiagnosticBag diagnostics)
    {
        LoadModuleSyntax load = outline.Scope.Syntax.Items.OfType<LoadModuleSyntax>()
            .First(line => Path.GetFileNameWithoutExtension(line.Path.ToString().Trim()) == name);
        diagnostics.Warning(CheckCodes.NoEffect, Warning, load.Span, help: Help);
    }
}

[Module("mi_fifo", About = "Only loads, with a warning. The FIFO of jsonrpcs has taken its place.")]
[NoEffect("fifo_name", "fifo_mode", "fifo_group", "fifo_user", "reply_dir", "reply_indent")]
internal sealed class FifoInterface(Server server)
    : RetiredInterface(server, "mi_fifo", "load jsonrpcs and set its `fifo_name`");

[Module("mi_datagram", About = "Only loads, with a warning. The datagram socket of jsonrpcs has taken its place.")]
[NoEffect("socket_name", "children_count", "socket_timeout", "reply_indent")]
[NoEffect("unix_socket_mode", "unix_socket_group", "unix_socket_user")]
internal sealed class DatagramInterface(Server server)
    : RetiredInterface(server, "mi_datagram", "load jsonrpcs and set its `dgram_socket`");

[Module("mi_rpc", About = "Only loads, with a warning. Each MI command has a management command in its place.")]
internal sealed class RpcInterface(Server server)
    : RetiredInterface(server, "mi_rpc", "`kamcmd` without the word `mi`");
