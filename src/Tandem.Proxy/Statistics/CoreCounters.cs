using Tandem.Proxy.Metrics;

namespace Tandem.Proxy;

/// <summary>The statistics of the group <c>core</c>, under Kamailio's names where it has them.</summary>
internal sealed class CoreCounters
{
    private const string CountedRequests =
        "ack bye cancel info invite message notify options prack publish refer register subscribe update";

    private const string CountedReplies = "bye cancel invite message prack refer reg update";

    private static readonly int[] CountedCodes = [401, 404, 407, 480, 486];

    public CoreCounters(Statistics statistics)
    {
        Counter Declare(string name, string description = "") => statistics.Declare("core", name, description);

        // A message is counted once, in the worker's traffic, and these are worked out when they are read.
        void Derive(string name, Func<MessageCounts, long> read, string description = "") =>
            Declare(name, description).Source = worker => read(worker.Traffic.Received);

        SipMethod[] named = [.. CountedRequests.Split(' ').Select(MethodNamed)];
        BadUris = Declare("bad_URIs_rcvd", "Requests whose Request-URI is malformed");
        BadHeaders = Declare("bad_msg_hdr", "Messages with a malformed header");
        DroppedReplies = Declare("drop_replies", "Replies dropped by the script");
        DroppedRequests = Declare("drop_requests", "Requests dropped before or by the script");
        FailedReplies = Declare("err_replies", "Replies that could not be read or passed on");
        FailedRequests = Declare("err_requests", "Requests that could not be read or passed on");
        ForwardedReplies = Declare("fwd_replies", "Replies passed on without state");
        ForwardedRequests = Declare("fwd_requests", "Requests passed on without state");
        Derive("rcv_replies", received => received.Replies, "Replies received");
        Derive("rcv_requests", received => received.Requests, "Requests received");
        Derive(
            "unsupported_methods",
            received => Enum.GetValues<SipMethod>().Except(named).Sum(received.RequestsOf),
            "Requests of a method that Tandem has no name for");
        Malformed = Declare("drop_malformed", "Messages dropped because they are not SIP");
        Oversized = Declare("drop_oversized", "Messages dropped for passing msg_recv_max_size");
        Overloaded = Declare("drop_overload", "Messages refused or dropped because a queue or table was full");
        RefusedConnections = Declare("drop_connections", "Connections refused for being one too many");
        RefusedWhileDraining = Declare("drop_draining", "New requests answered with 503 during a drain");
        foreach (int code in CountedCodes)
        {
            Derive($"rcv_replies_{code}", received => received.RepliesOf(code));
        }

        Derive("rcv_replies_18x", received => Enumerable.Range(180, 10).Sum(received.RepliesOf));
        foreach (int first in Enumerable.Range(1, 6))
        {
            Derive($"rcv_replies_{first}xx", received => Enumerable.Range(first * 100, 100).Sum(received.RepliesOf));
            foreach (string name in CountedReplies.Split(' '))
            {
                SipMethod method = MethodNamed(name);
                Derive($"rcv_replies_{first}xx_{name}", received => received.RepliesTo(method, first));
            }
        }

        foreach (SipMethod method in named)
        {
            Derive($"rcv_requests_{method.ToString().ToLowerInvariant()}", received => received.RequestsOf(method));
        }
    }

    public Counter BadUris { get; }

    public Counter RefusedWhileDraining { get; }

    public Counter BadHeaders { get; }

    public Counter DroppedReplies { get; }

    public Counter DroppedRequests { get; }

    public Counter FailedReplies { get; }

    public Counter FailedRequests { get; }

    public Counter ForwardedReplies { get; }

    public Counter ForwardedRequests { get; }

    public Counter Malformed { get; }

    public Counter Oversized { get; }

    public Counter Overloaded { get; }

    public Counter RefusedConnections { get; }

    public void CountReceived(Worker worker, Message message)
    {
        worker.Traffic.Received.Add(message);
        if (message.Fault != ParseError.None)
        {
            BadHeaders.Add(worker);
        }
    }

    private static SipMethod MethodNamed(string name) =>
        name == "reg" ? SipMethod.Register : Enum.Parse<SipMethod>(name, ignoreCase: true);
}
