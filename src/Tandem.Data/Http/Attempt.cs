using System.Diagnostics;

namespace Tandem.Data.Http;

/// <summary>Goes with a request to the connection that is made for it, which notes its stages here.</summary>
internal sealed class Attempt
{
    private static readonly HttpRequestOptionsKey<Attempt> Key = new(nameof(Attempt));

    private readonly long _start = Stopwatch.GetTimestamp();
    private readonly CancellationToken _cancel;
    private CancellationTokenRegistration _closing;

    public Attempt(HttpRequestMessage request, CancellationToken cancel)
    {
        _cancel = cancel;
        request.Options.Set(Key, this);
    }

    public HttpTimes Times { get; } = new();

    public long Elapsed => (long)Stopwatch.GetElapsedTime(_start).TotalMicroseconds;

    /// <summary>The library's own requests, such as that for a proxy's tunnel, get one that nobody reads.</summary>
    public static Attempt Of(HttpRequestMessage request) =>
        request.Options.TryGetValue(Key, out Attempt? attempt) ? attempt : new Attempt(request, CancellationToken.None);

    /// <summary>
    /// Has a socket closed if the request is given up before <see cref="NoteReady"/>. The library would go on trying for
    /// seconds, so a silent server would hold many times more sockets than it has requests.
    /// </summary>
    public void Guard(IDisposable socket) => _closing = _cancel.Register(socket.Dispose);

    public void NoteReady(bool isSecure)
    {
        _closing.Dispose();
        Times.Handshake = isSecure ? Elapsed : 0;
    }
}
