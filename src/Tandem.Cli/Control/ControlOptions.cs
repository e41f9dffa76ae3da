using System.CommandLine;

namespace Tandem.Cli.Control;

/// <summary>The options by which a verb finds a running server.</summary>
internal sealed class ControlOptions
{
    private readonly Option<string> _socket = new("--socket", "-s")
    {
        Description = "The server: a socket's path, udp:HOST:PORT or tcp:HOST:PORT of jsonrpcs, or an http:// URL",
        HelpName = "ADDRESS",
    };

    private readonly Option<string> _directory = new("-Y")
    {
        Description = "The server's run directory (default: /run/kamailio, and your own)",
        HelpName = "DIR",
    };

    private readonly Option<string> _tokenFile = new("--token-file")
    {
        Description = $"Holds the token for an address on the network (default: ${AccessToken.Variable})",
        HelpName = "FILE",
    };

    public void AddTo(Command command)
    {
        command.Options.Add(_socket);
        command.Options.Add(_directory);
        command.Options.Add(_tokenFile);
    }

    /// <exception cref="CommandException">There is no such server, or there are several.</exception>
    public ControlClient Connect(ParseResult line) => (line.GetValue(_socket), line.GetValue(_directory)) switch
    {
        (not null, not null) => throw new CommandException("both --socket and -Y name the server", "give one of them"),
        ({ } address, _) => ControlClient.Connect(address, AccessToken.Read(line.GetValue(_tokenFile))),
        (_, { } directory) => ServerFinder.Find([directory]),
        _ => ServerFinder.Find([.. ControlDirectories.Usual]),
    };
}
