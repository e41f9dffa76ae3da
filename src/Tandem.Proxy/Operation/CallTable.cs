using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tandem.Proxy.Transactions;

namespace Tandem.Proxy;

/// <summary>
/// One worker's calls that will come back to this server: those that it record-routed, from their 2xx to their BYE.
/// Only a hash of the Call-ID is kept, and nothing is routed by it.
/// </summary>
internal sealed class CallTable(Worker worker) : TimerEntry
{
    /// <summary>Further calls on a worker are served, but not counted.</summary>
    public const int MaxCalls = 500_000;

    /// <summary>The milliseconds without a re-INVITE or UPDATE after which a call's BYE counts as lost.</summary>
    public const long Lifetime = 4 * 60 * 60 * 1000;

    /// <summary>The same for the final reply to an INVITE that has no transaction (RFC 3261's timer C).</summary>
    public const long RingTime = 3 * 60 * 1000;

    private const int SweepInterval = 60_000;

    private readonly Dictionary<ulong, Call> _calls = [];
    private volatile int _count;

    /// <summary>Any thread may ask.</summary>
    public int Count => _count;

    public bool Contains(Run run) => _count > 0 && _calls.ContainsKey(run.CallIdKey);

    /// <summary>Whether the run's request starts a call, and is leaving with this server's Record-Route.</summary>
    public static bool StartsCall(Run run) =>
        run.Has(MessageMarks.RecordRouted) && run.Message.Method == SipMethod.Invite && !run.Message.ToTag.IsPresent;

    /// <summary>The first 2xx of a transaction that <see cref="StartsCall"/> has gone upstream.</summary>
    public void OnAnswered(Transaction transaction) => Put(transaction.CallKey, isAnswered: true);

    /// <summary>With no transaction to stand for it, a call is counted from its INVITE on.</summary>
    public void OnStatelessRequest(Run run)
    {
        if (StartsCall(run) && !Contains(run))
        {
            Put(run.CallIdKey, isAnswered: false);
        }
    }

    public void OnStatelessReply(Run run)
    {
        Message reply = run.Message;
        if (_count == 0 || reply.StatusCode < 200 || !reply.TryGetCSeq(out CSeq cseq) || cseq.Method != SipMethod.Invite)
        {
            return;
        }

        ulong key = run.CallIdKey;
        if (!_calls.TryGetValue(key, out Call call) || call.IsAnswered)
        {
            return;
        }

        if (reply.StatusCode < 300)
        {
            Put(key, isAnswered: true);
        }
        else
        {
            Remove(key);
        }
    }

    /// <summary>Sees each request before the script does.</summary>
    public void OnRequest(Run run)
    {
        SipMethod method = run.Message.Method;
        if (_count > 0 && method == SipMethod.Bye)
        {
            Remove(run.CallIdKey);
        }
        else if (_count > 0 && method is SipMethod.Invite or SipMethod.Update && run.Message.ToTag.IsPresent)
        {
            ref Call call = ref CollectionsMarshal.GetValueRefOrNullRef(_calls, run.CallIdKey);
            if (!Unsafe.IsNullRef(ref call) && call.IsAnswered)
            {
                call = new Call(worker.Loop.Now + Lifetime, IsAnswered: true);
            }
        }
    }

    public void Remove(ulong key)
    {
        _calls.Remove(key);
        _count = _calls.Count;
    }

    protected internal override void OnTimer()
    {
        foreach ((ulong key, Call call) in _calls)
        {
            if (call.ExpiresAt <= worker.Loop.Now)
            {
                Remove(key);
            }
        }

        ScheduleSweep();
    }

    private void Put(ulong key, bool isAnswered)
    {
        if (_count == MaxCalls && !_calls.ContainsKey(key))
        {
            worker.Complaints.Write(LogLevel.Warning, "too many calls to count; a drain would not wait for them all");
            return;
        }

        _calls[key] = new Call(worker.Loop.Now + (isAnswered ? Lifetime : RingTime), isAnswered);
        _count = _calls.Count;
        ScheduleSweep();
    }

    private void ScheduleSweep()
    {
        if (_count > 0 && !IsScheduled)
        {
            worker.Loop.Timers.Schedule(this, SweepInterval);
        }
    }

    private readonly record struct Call(long ExpiresAt, bool IsAnswered);
}
