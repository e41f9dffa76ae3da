using System.Collections.Immutable;
using Tandem.Data.Http;

namespace Tandem.Modules.HttpAsyncClient;

/// <summary>What <c>$http_req</c> has said about a run's next request.</summary>
internal sealed record NextRequest
{
    public const int MaxHeaders = 256;
    public const int MaxKeepAliveSeconds = 32767;

    private const int UsualKeepAliveSeconds = 60;

    /// <summary>Null for GET, or POST if there is a body.</summary>
    public string? Method { get; init; }

    public ImmutableList<HttpHeader> Headers { get; init; } = [];

    public Text Body { get; init; }

    public TimeSpan Limit { get; init; }

    public bool Suspends { get; init; } = true;

    public bool FollowsRedirects { get; init; }

    public string? User { get; init; }

    public string? Password { get; init; }

    public AuthMethods AuthMethods { get; init; }

    public TlsFiles Tls { get; init; } = new();

    public bool KeepsAlive { get; init; }

    public int KeepAliveIdle { get; init; }

    public int KeepAliveInterval { get; init; }

    public HttpQuery ToQuery(string url) => new HttpQuery(Method ?? (Body.IsEmpty ? "GET" : "POST"), url)
    {
        Login = User is null ? null : new HttpLogin(User, Password ?? "", AuthMethods),
        FollowsRedirects = FollowsRedirects,
        Limit = Limit,
        Transport = new HttpTransport
        {
            Tls = Tls,
            KeepsConnections = true,
            KeepAlive = KeepsAlive ? (Seconds(KeepAliveIdle), Seconds(KeepAliveInterval)) : null,
        },
    }.WithContent(Headers, Body, userAgent: null);

    private static int Seconds(int set) => set > 0 ? set : UsualKeepAliveSeconds;
}

/// <summary>What one run has to do with requests.</summary>
internal sealed class RequestState : RunState
{
    /// <summary>Null until <c>$http_req</c> is set.</summary>
    public NextRequest? Next { get; set; }

    /// <summary>Of the last request, or of the one that was answered.</summary>
    public Value Id { get; set; }

    /// <summary>Null outside the route that an answer has started.</summary>
    public HttpAnswer? Answer { get; set; }

    public override void Reset() => (Next, Id, Answer) = (null, Value.Null, null);
}
