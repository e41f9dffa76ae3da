using System.CommandLine;
using System.Globalization;
using System.Text;
using Tandem.Net;
using Tandem.Sip;
using Tandem.Testing.Explain;

namespace Tandem.Cli.Explain;

/// <summary>What surrounds a request that is played in memory.</summary>
/// <param name="Transport">None leaves it to the top Via.</param>
internal sealed record Surroundings(
    Transport Transport, Endpoint? Source, Endpoint? Local, int[] Answers, ILookup<string, IpAddress> Hosts);

/// <summary>The options of <c>tandem explain</c> for a message file.</summary>
internal sealed class RehearsalOptions
{
    private const int DefaultPort = 5060;

    private readonly Option<string> _from = new("--from")
    {
        Description = "Where the request comes from (default: its top Via)",
        HelpName = "[PROTO:]IP[:PORT]",
    };

    private readonly Option<string> _to = new("--to") { Description = "The socket that gets it", HelpName = "IP[:PORT]" };

    private readonly Option<string[]> _answers = new("--answer")
    {
        Description = "What each branch of the last request answers in turn: a code, or `timeout`",
        HelpName = "503,200",
    };

    private readonly Option<string[]> _hosts = new("--host")
    {
        Description = "A name's address, since none is looked up; may be repeated",
        HelpName = "NAME=IP",
    };

    private Option[] All => [_from, _to, _answers, _hosts];

    public void AddTo(Command command) => Array.ForEach(All, command.Options.Add);

    public bool IsUsed(ParseResult line) => All.Any(option => line.GetResult(option) is { Implicit: false });

    /// <exception cref="CommandException">A value is wrong.</exception>
    public Surroundings Read(ParseResult line)
    {
        (Transport transport, Endpoint? source) = ReadAddress(_from.Name, line.GetValue(_from));
        (Transport other, Endpoint? local) = ReadAddress(_to.Name, line.GetValue(_to));
        IEnumerable<string> answers = (line.GetValue(_answers) ?? [])
            .SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries));
        return new Surroundings(
            transport == Transport.None ? other : transport,
            source,
            local,
            [.. answers.Select(ReadAnswer)],
            (line.GetValue(_hosts) ?? []).Select(ReadHost)
                .ToLookup(host => host.Name, host => host.Address, StringComparer.OrdinalIgnoreCase));
    }

    private static (Transport, Endpoint?) ReadAddress(string flag, string? text)
    {
        if (text is null)
        {
            return (Transport.None, null);
        }

        Transport transport = TransportName.Parse(Encoding.UTF8.GetBytes(text.Split(':')[0]));
        transport = transport == Transport.Other || !text.Contains(':') ? Transport.None : transport;
        string place = transport == Transport.None ? text : text.Split(':', 2)[1];
        if (IpAddress.TryParse(place, out IpAddress host))
        {
            return (transport, new Endpoint(host, DefaultPort));
        }

        return Endpoint.TryParse(place, out Endpoint endpoint)
            ? (transport, endpoint)
            : throw new CommandException($"`{text}` is no IP address", $"{flag} udp:192.0.2.1:5060");
    }

    private static int ReadAnswer(string word) => word switch
    {
        "timeout" => Rehearsal.Silence,
        _ when int.TryParse(word, CultureInfo.InvariantCulture, out int code) && code is >= 200 and < 700 => code,
        _ => throw new CommandException($"`{word}` is no final answer", "give a code from 200 to 699, or `timeout`"),
    };

    private static (string Name, IpAddress Address) ReadHost(string text) =>
        text.Split('=', 2) is [not "" and var name, var address] && IpAddress.TryParse(address, out IpAddress parsed)
            ? (name, parsed)
            : throw new CommandException($"`{text}` is no name with an address", "--host gw.example.com=192.0.2.1");
}
