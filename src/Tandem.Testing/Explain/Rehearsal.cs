using System.Text;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Proxy.Tracing;
using Tandem.Sip;

namespace Tandem.Testing.Explain;

/// <summary>Plays a request through a server in memory, answers its branches as told, and tells what happened.</summary>
internal sealed class Rehearsal
{
    /// <summary>In place of an answer's code: the branch hears nothing.</summary>
    public const int Silence = 0;

    // A run may wait for a media relay, which is not there.
    private static readonly TimeSpan LongestRun = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(50);

    private readonly MemoryServer _server;

    public Rehearsal(MemoryServer server)
    {
        _server = server;

        // A refused connection would pass for the peer's answer.
        server.Network.IsSilent = _ => true;
        server.Server.Traces.Start(new TraceFilter("*"), TimeSpan.FromDays(1));
    }

    /// <summary>The codes that were not used, for want of a branch.</summary>
    public int Unused { get; private set; }

    /// <summary>The socket of that transport that the Request-URI names, or else the first.</summary>
    public ListenSocket? SocketFor(Message request, Transport transport, Endpoint? local)
    {
        Transport carrier = transport switch
        {
            Transport.Ws => Transport.Tcp,
            Transport.Wss => Transport.Tls,
            _ => transport,
        };
        ListenSocket[] sockets = [.. _server.Server.Program!.Sockets.All.Where(socket => socket.Transport == carrier)];
        bool hasUri = SipUri.TryParse(request.Bytes, request.RequestUri, out SipUri uri);
        IpAddress? named = hasUri && IpAddress.TryParse(request[uri.Host], out IpAddress host) ? host : null;
        ListenSocket? found = local is not null
            ? Array.Find(sockets, socket => socket.Local == local)
            : sockets.MaxBy(socket => (socket.Local.Address == named, !socket.Local.Address.IsLoopback));
        return transport == carrier ? found : found?.WebSocket;
    }

    /// <param name="answers">A code or <see cref="Silence"/> for each branch, in the order in which they leave.</param>
    /// <returns>Null if the request was dropped before the script saw it.</returns>
    public CallStory? Play(MessageFile file, Endpoint source, ListenSocket socket, IReadOnlyList<int> answers)
    {
        CallTracer traces = _server.Server.Traces;
        string callId = Encoding.UTF8.GetString(file.Request[file.Request.CallId]);
        traces.Start(new TraceFilter(callId), TimeSpan.FromDays(1));
        int earlier = traces.Find(callId) is { } known ? Branches(known).Count : 0;
        Deliver(file.Bytes, source, socket);
        traces.Stop(callId);
        if (traces.Find(callId) is not { } call)
        {
            return null;
        }

        Unused = 0;
        foreach ((int index, int code) in answers.Index())
        {
            int branch = earlier + index;
            WaitUntil(() => Branches(call).Count > branch || call.Status != 0, LongestSilence);
            if (Branches(call).ElementAtOrDefault(branch) is not { } request)
            {
                Unused = answers.Count - index;
                break;
            }

            Answer(call, request, code, branch, isLast: index == answers.Count - 1);
        }

        return new CallStory(call.Copy());
    }

    /// <summary>The first copy of each request that was passed on, other than to the server itself.</summary>
    private List<RecordedMessage> Branches(TracedCall call) =>
    [
        .. call.Copy().Entries
            .Select(entry => entry.Message)
            .OfType<RecordedMessage>()
            .Where(message => !message.IsIncoming && IsPassedOn(message.Bytes))
            .Where(message => _server.Server.Program!.Sockets.All.All(socket => socket.Local != message.Peer))
            .DistinctBy(message => Encoding.Latin1.GetString(Steering.FindBranch(message.Bytes)) + message.Peer),
    ];

    private static bool IsPassedOn(byte[] bytes)
    {
        var message = new Message();
        return message.Load(bytes) == ParseError.None
            && message.IsRequest
            && message.Method != SipMethod.Ack
            && message.TryGetSecondVia(out _);
    }

    private void Answer(TracedCall call, RecordedMessage sent, int code, int branch, bool isLast)
    {
        if (code == Silence)
        {
            int branches = Branches(call).Count;
            WaitUntil(() => !isLast || Branches(call).Count > branches || call.Status != 0, LongestSilence);
            return;
        }

        var request = new Message();
        request.Load(sent.Bytes);
        var reply = new MessageWriter();
        var parts = new LocalReplyParts
        {
            Request = request,
            Code = code,
            Reason = ReasonPhrase.Of(code),
            ToTag = Encoding.ASCII.GetBytes($"branch-{branch + 1}"),
        };
        LocalReply.Write(parts, reply);
        Deliver([.. reply.Written], sent.Peer, SocketFor(request, sent.Transport, sent.Local)!);
    }

    private void Deliver(byte[] message, Endpoint source, ListenSocket socket)
    {
        Worker worker = _server.Server.Workers[0];
        worker.Loop.Post(() =>
        {
            if (socket.Udp is { } udp)
            {
                worker.Inbox.OnDatagram(udp, source, message);
                return;
            }

            // There is no peer to shake hands with, so the message comes as if over a connection that has closed.
            Run run = worker.Begin(_server.Server.Program!);
            worker.Complete(run, worker.Inbox.Parse(run, socket, source, message));
        });
        _server.Network.RunUntilIdle();
        WaitUntil(() => worker.Gate.Parked == 0, LongestRun);
        if (worker.Sleepers > 0)
        {
            WaitUntil(() => worker is { Sleepers: 0, Gate.Parked: 0 }, LongestSilence);
        }
    }

    private void WaitUntil(Func<bool> isDone, TimeSpan limit)
    {
        TimeSpan end = _server.Network.Elapsed + limit;
        while (!isDone() && _server.Network.Elapsed < end)
        {
            _server.Advance(Step);
        }
    }
}
