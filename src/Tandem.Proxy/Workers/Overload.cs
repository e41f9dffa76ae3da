namespace Tandem.Proxy;

/// <summary>
/// Past its capacity, a worker refuses new calls before their script runs, and serves those in progress.
/// </summary>
/// <remarks>
/// It takes a severe lag to begin, so that a burst or a pause refuses nothing. From then on a far smaller one is
/// enough, which keeps the queue short, until there is hardly anything left to refuse.
/// </remarks>
internal sealed class Overload(Worker worker)
{
    /// <summary>The milliseconds that messages may wait under overload. With none waiting, the worker would idle.</summary>
    public const int Tolerated = 25;

    // Overload ends with a period in which less than one new call in twenty was refused.
    private const int Period = 250;
    private const int RareShare = 20;

    private const int AckWait = 32_000;

    private bool _isOn;
    private long _periodEndsAt;
    private int _seen;
    private int _refused;
    private double _admittedShare;
    private double _credit;
    private long _expectsAcksUntil;

    public static ReadOnlySpan<byte> RetryAfter => "Retry-After: 1\r\n"u8;

    /// <summary>True if the request was answered with 503, or is the ACK of such an answer.</summary>
    public bool Sheds(Run run)
    {
        Message request = run.Message;
        bool isFull = worker.Gate.Parked >= CallGate.MaxParked;
        if (request.Method == SipMethod.Ack)
        {
            return worker.Loop.Now < _expectsAcksUntil && StatelessReply.IsAckOfOwn(run);
        }

        if (!(_isOn || isFull || worker.Loop.Lag.IsSevere) || request.ToTag.IsPresent || request.Method == SipMethod.Cancel)
        {
            return false;
        }

        if (!(IsBehind() || isFull) || run.Program.Transactions?.Find(run, request.Method) is not null)
        {
            return false;
        }

        _expectsAcksUntil = worker.Loop.Now + AckWait;
        run.Server.Counters.Overloaded.Add(worker);
        if (worker.Complaints.HasRoom(LogLevel.Warning))
        {
            run.Complain(LogLevel.Warning, $"overloaded: refused a request from {run.Source} with 503");
        }

        run.ReplyHeaders.Write(RetryAfter);
        StatelessReply.Send(run, 503, "Service Unavailable"u8);
        return true;
    }

    private bool IsBehind()
    {
        EventLoop loop = worker.Loop;
        if (loop.Now >= _periodEndsAt)
        {
            _isOn = _refused * RareShare > _seen && loop.Now < _periodEndsAt + Period;
            _admittedShare = _isOn ? (_admittedShare + 1 - ((double)_refused / _seen)) / 2 : 0;
            _periodEndsAt = loop.Now + Period;
            _seen = _refused = 0;
        }

        _isOn |= loop.Lag.IsSevere;
        bool isBehind = _isOn && loop.Lag.Delay > 0 && (loop.Lag.Delay > Tolerated || !TakeCredit());
        _seen++;
        _refused += isBehind ? 1 : 0;
        return isBehind;
    }

    // Most of a call's work comes later, so to admit all or none would make the queue swing until it overflows.
    private bool TakeCredit()
    {
        _credit += _admittedShare;
        bool isEnough = _credit >= 1;
        _credit -= isEnough ? 1 : 0;
        return isEnough;
    }
}
