using Tandem.Cli.Flags;
using Tandem.Cli.Verbs;
using Tandem.Modules;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Proxy.Tracing;
using Tandem.Sip;
using Tandem.Testing;
using Tandem.Testing.Explain;

namespace Tandem.Cli.Explain;

/// <summary>Plays message files through a config in memory, and prints the story of the last.</summary>
internal sealed class OfflineExplanation(Terminal terminal, StoryForm form)
{
    private const int MaxFileBytes = 4 * Message.MaxLength;
    private const int MaxStandIns = 254;

    private readonly ConfigFiles _files = new(terminal);
    private readonly OrderedDictionary<string, IpAddress> _standIns = [];

    public int Run(string[] paths, ServerFlags flags, Surroundings around)
    {
        MessageFile[] messages = [.. paths.Select(Read)];
        using MemoryServer server = Start(flags, around);
        var rehearsal = new Rehearsal(server);
        CallStory? story = null;
        foreach ((int index, MessageFile message) in messages.Index())
        {
            Endpoint source = around.Source ?? message.Source ?? throw new CommandException(
                $"{paths[index]}: its top Via has no IP address", "say where it comes from, as in `--from 192.0.2.1:5060`");
            int[] answers = index == messages.Length - 1 ? around.Answers : [];
            story = rehearsal.Play(message, source, SocketFor(message, rehearsal, server, around), answers);
        }

        if (story is null)
        {
            terminal.Complain($"{paths[^1]} was dropped before the script saw it");
            Array.ForEach(server.TakeLog(), entry => terminal.Complain($"  = {Printable.Line(entry.Text)}"));
            return Verb.Found;
        }

        terminal.Say(form.IsJson ? StoryForm.Spell(StoryValue.Of(story)) : StoryText.Of(story, form.IsFull));
        Remark(rehearsal, server);
        return 0;
    }

    private static ListenSocket SocketFor(
        MessageFile message, Rehearsal rehearsal, MemoryServer server, Surroundings around)
    {
        Transport transport = around.Transport == Transport.None ? message.Request.TopVia.Transport : around.Transport;
        string place = around.Local is { } local ? $" at {local}" : "";
        return rehearsal.SocketFor(message.Request, transport, around.Local) ?? throw new CommandException(
            $"the config has no {transport.ToString().ToUpperInvariant()} socket{place}",
            $"it listens on {string.Join(", ", server.Server.Program!.Sockets.All)}; name one with --to");
    }

    private MessageFile Read(string path)
    {
        byte[] content = _files.Read(path) ?? throw new CommandException($"there is no file {path}");
        try
        {
            return content.Length <= MaxFileBytes
                ? MessageFile.Read(content)
                : throw new InvalidDataException($"it is over {MaxFileBytes} bytes; `tandem replay` takes a capture");
        }
        catch (InvalidDataException error)
        {
            throw new CommandException($"{path}: {error.Message}");
        }
    }

    private MemoryServer Start(ServerFlags flags, Surroundings around)
    {
        void Prepare(MemoryServer server)
        {
            server.Network.StartDate = TimeProvider.System.GetUtcNow();
            server.Network.Resolver.Fallback = StandIn;
            foreach (IGrouping<string, IpAddress> host in around.Hosts)
            {
                server.Network.Resolver.Add(host.Key, [.. host]);
            }
        }

        try
        {
            ServerOptions options = _files.ServerOptions(flags);
            return Sandbox.Start(ModuleCatalog.Parts(), flags.ConfigPath, _files.ReadOptions(flags), options, Prepare);
        }
        catch (ConfigRefusedException refusal)
        {
            terminal.Complain(refusal.Message.TrimEnd());
            throw new CommandException($"{flags.ConfigPath} cannot be loaded");
        }
    }

    // RFC 5737 keeps these addresses for examples.
    private IpAddress[] StandIn(string name)
    {
        if (_standIns.Count < MaxStandIns)
        {
            _standIns.TryAdd(name, IpAddress.Parse($"198.51.100.{_standIns.Count + 1}"));
        }

        return _standIns.TryGetValue(name, out IpAddress address) ? [address] : [];
    }

    private void Remark(Rehearsal rehearsal, MemoryServer server)
    {
        foreach ((string name, IpAddress address) in _standIns)
        {
            terminal.Complain(Printable.Line($"note: {address} stands in for {name}; --host gives its address"));
        }

        if (rehearsal.Unused > 0)
        {
            terminal.Complain($"note: there was no branch for the last {rehearsal.Unused} of --answer");
        }

        if (server.HeldWrites is { Count: > 0 })
        {
            terminal.Complain("note: what the script wrote to a database was held back");
        }

        if (server.Services.Unstated > 0)
        {
            terminal.Complain("note: no HTTP request or Redis command was sent, and no command was run");
        }
    }
}
