using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;

namespace Tandem.WebConsole;

/// <summary>The limits of the management port, which docs/limits.md lists.</summary>
internal static class ConsoleLimits
{
    public const int BodyBytes = 64 * 1024;
    public const int HeaderBytes = 32 * 1024;
    public const int Connections = 128;

    /// <summary>The commands that may run at once.</summary>
    public const int Commands = 8;

    /// <summary>How long a client waits for a command, which itself goes on.</summary>
    public static readonly TimeSpan CommandTime = TimeSpan.FromSeconds(60);

    /// <summary>How long a worker may take to answer <c>/healthz</c>.</summary>
    public static readonly TimeSpan WorkerTime = TimeSpan.FromSeconds(2);

    public static KestrelServerOptions ForKestrel() => new()
    {
        AddServerHeader = false,
        Limits =
        {
            MaxRequestBodySize = BodyBytes,
            MaxRequestHeadersTotalSize = HeaderBytes,
            MaxRequestBufferSize = BodyBytes,
            MaxConcurrentConnections = Connections,
            RequestHeadersTimeout = TimeSpan.FromSeconds(10),
            KeepAliveTimeout = TimeSpan.FromSeconds(75),
        },
    };

    public static SocketTransportOptions ForSockets() => new() { MaxReadBufferSize = BodyBytes, IOQueueCount = 1 };
}
