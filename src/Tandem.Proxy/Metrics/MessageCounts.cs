using System.Numerics;

namespace Tandem.Proxy.Metrics;

/// <summary>The messages that one worker has received, or sent, by method and by code. Any thread may read it.</summary>
internal sealed class MessageCounts
{
    private const int LongestMethod = 32;

    // A method is one bit of 32, or none.
    private const int Methods = 33;
    private const int Classes = 10;

    private readonly long[] _requests = new long[Methods];
    private readonly long[] _repliesByMethod = new long[Methods * Classes];
    private readonly long[] _replies = new long[1000];

    public long Requests => _requests.Sum();

    public long Replies => _replies.Sum();

    public long RequestsOf(SipMethod method) => _requests[IndexOf(method)];

    public long RepliesOf(int code) => _replies[code];

    /// <summary>By the method in CSeq and the first digit of the code. Only parsed messages count.</summary>
    public long RepliesTo(SipMethod method, int first) => _repliesByMethod[(IndexOf(method) * Classes) + first];

    public void Add(Message message)
    {
        if (message.IsRequest)
        {
            _requests[IndexOf(message.Method)]++;
            return;
        }

        _replies[message.StatusCode]++;
        if (message.TryGetCSeq(out CSeq cseq))
        {
            _repliesByMethod[(IndexOf(cseq.Method) * Classes) + (message.StatusCode / 100)]++;
        }
    }

    /// <summary>Goes by the first line. What is not SIP, such as a keep-alive or an HTTP answer, is left out.</summary>
    public void Add(ReadOnlySpan<byte> data)
    {
        if (data.StartsWith("SIP/2.0 "u8))
        {
            if (data.Length > 11 && AsciiText.TryParseNumber(data[8..11], out int code) && code >= 0)
            {
                _replies[code]++;
            }

            return;
        }

        int space = data[..Math.Min(data.Length, LongestMethod)].IndexOf((byte)' ');
        SipMethod method = space > 0 ? SipMethodName.Parse(data[..space]) : SipMethod.None;
        if (method != SipMethod.None && (method != SipMethod.Other || AsciiText.IsToken(data[..space])))
        {
            _requests[IndexOf(method)]++;
        }
    }

    private static int IndexOf(SipMethod method) => BitOperations.TrailingZeroCount((uint)method);
}
