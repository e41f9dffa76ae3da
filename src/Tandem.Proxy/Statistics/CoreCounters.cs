using System.Numerics;

namespace Tandem.Proxy;

/// <summary>The statistics of the group <c>core</c>, under Kamailio's names where it has them.</summary>
internal sealed class CoreCounters
{
    // A method is one bit of 32, or none.
    private const int MethodCount = 33;

    private static readonly int[] CountedCodes = [401, 404, 407, 480, 486];

    private readonly Counter?[] _requestsByMethod = new Counter?[MethodCount];
    private readonly Counter?[] _repliesByMethod = new Counter?[MethodCount * 10];
    private readonly Counter?[] _repliesByCode = new Counter?[1000];
    private readonly Counter?[] _repliesByClass = new Counter?[10];

    public CoreCounters(Statistics statistics)
    {
        Counter Declare(string name, string description = "") => statistics.Declare("core", name, description);

        BadUris = Declare("bad_URIs_rcvd", "Requests whose Request-URI is malformed");
        BadHeaders = Declare("bad_msg_hdr", "Messages with a malformed header");
        DroppedReplies = Declare("drop_replies", "Replies dropped by the script");
        DroppedRequests = Declare("drop_requests", "Requests dropped before or by the script");
        FailedReplies = Declare("err_replies", "Replies that could not be read or passed on");
        FailedRequests = Declare("err_requests", "Requests that could not be read or passed on");
        ForwardedReplies = Declare("fwd_replies", "Replies passed on without state");
        ForwardedRequests = Declare("fwd_requests", "Requests passed on without state");
        Replies = Declare("rcv_replies", "Replies received");
        Requests = Declare("rcv_requests", "Requests received");
        UnknownMethods = Declare("unsupported_methods", "Requests of a method that Tandem has no name for");
        Malformed = Declare("drop_malformed", "Messages dropped because they are not SIP");
        Oversized = Declare("drop_oversized", "Messages dropped for passing msg_recv_max_size");
        Overloaded = Declare("drop_overload", "Messages refused or dropped because a queue or table was full");
        RefusedConnections = Declare("drop_connections", "Connections refused for being one too many");
        RefusedWhileDraining = Declare("drop_draining", "New requests answered with 503 during a drain");
        foreach (int code in CountedCodes)
        {
            _repliesByCode[code] = Declare($"rcv_replies_{code}");
        }

        Array.Fill(_repliesByCode, Declare("rcv_replies_18x"), 180, 10);
        for (int status = 1; status <= 6; status++)
        {
            _repliesByClass[status] = Declare($"rcv_replies_{status}xx");
            foreach (string name in "bye cancel invite message prack refer reg update".Split(' '))
            {
                SipMethod method = name == "reg" ? SipMethod.Register : Enum.Parse<SipMethod>(name, ignoreCase: true);
                _repliesByMethod[(IndexOf(method) * 10) + status] = Declare($"rcv_replies_{status}xx_{name}");
            }
        }

        const string Methods = "ack bye cancel info invite message notify options prack publish refer register";
        foreach (string name in $"{Methods} subscribe update".Split(' '))
        {
            SipMethod method = Enum.Parse<SipMethod>(name, ignoreCase: true);
            _requestsByMethod[IndexOf(method)] = Declare($"rcv_requests_{name}");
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

    public Counter Replies { get; }

    public Counter Requests { get; }

    public Counter UnknownMethods { get; }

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

        if (message.IsRequest)
        {
            Requests.Add(worker);
            (_requestsByMethod[IndexOf(message.Method)] ?? UnknownMethods).Add(worker);
            return;
        }

        int code = message.StatusCode;
        Replies.Add(worker);
        _repliesByCode[code]?.Add(worker);
        _repliesByClass[code / 100]?.Add(worker);
        if (message.TryGetCSeq(out CSeq cseq))
        {
            _repliesByMethod[(IndexOf(cseq.Method) * 10) + (code / 100)]?.Add(worker);
        }
    }

    private static int IndexOf(SipMethod method) => BitOperations.TrailingZeroCount((uint)method);
}
