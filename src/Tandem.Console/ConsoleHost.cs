using System.Net.Sockets;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using Tandem.Net;
using Tandem.Script.Modules;
using Tandem.WebConsole.Http;
using Endpoint = Tandem.Net.Endpoint;

namespace Tandem.WebConsole;

/// <summary>The management port. It belongs to the server and not to a program, so it outlives reloads.</summary>
/// <remarks>
/// Kestrel runs without ASP.NET's host, which would take over signals and read settings from files and variables.
/// </remarks>
internal sealed class ConsoleHost : IDisposable
{
    private static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(1);

    private readonly KestrelServer _kestrel;
    private readonly ConsoleApplication _application;

    private ConsoleHost(KestrelServer kestrel, ConsoleApplication application, Endpoint local)
    {
        _kestrel = kestrel;
        _application = application;
        Url = $"http://{local}/";
    }

    /// <summary>With the port that was picked, and a slash at its end.</summary>
    public string Url { get; }

    /// <summary>Listens at once. The server may have started or not.</summary>
    /// <param name="endpoint">Port 0 picks a free one.</param>
    /// <param name="token">What every request must then hold.</param>
    /// <exception cref="ConfigException">Other hosts could reach the address without a token.</exception>
    /// <exception cref="NetworkException">The address cannot be had.</exception>
    public static ConsoleHost Start(Server server, Endpoint endpoint, string? token)
    {
        Guard.CheckToken(endpoint, token);
        ListenOptions? listener = null;
        KestrelServerOptions options = ConsoleLimits.ForKestrel();
        options.Listen(endpoint.ToIPEndPoint(), listen =>
        {
            listen.Protocols = HttpProtocols.Http1;
            listener = listen;
        });

        NullLoggerFactory silence = NullLoggerFactory.Instance;
        var transport = new SocketTransportFactory(Options.Create(ConsoleLimits.ForSockets()), silence);
        var kestrel = new KestrelServer(Options.Create(options), transport, silence);
        var application = new ConsoleApplication(server, token);
        try
        {
            kestrel.StartAsync(application, CancellationToken.None).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            kestrel.Dispose();
            application.Dispose();
            throw error.GetBaseException() is SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse }
                ? NetworkException.InUse($"http:{endpoint}", error)
                : NetworkException.CannotListen($"http:{endpoint}", error.GetBaseException().Message, error);
        }

        return new ConsoleHost(kestrel, application, Endpoint.From(listener!.IPEndPoint!));
    }

    /// <summary>Lets answers that are on their way arrive, such as that of a command that stops the server.</summary>
    public void Dispose()
    {
        using var patience = new CancellationTokenSource(StopPatience);
        _kestrel.StopAsync(patience.Token).GetAwaiter().GetResult();
        _kestrel.Dispose();
        _application.Dispose();
    }
}
