using Tandem.Proxy.Transactions;

namespace Tandem.Proxy;

/// <summary>What a run has worked out about its message, and several functions would each work out again.</summary>
internal struct MessageMemo
{
    /// <summary>0 until it is asked for.</summary>
    public ulong CallIdKey;

    public RequestKey? RequestKey;

    private Text _parsedText;
    private SipUri _parsed;

    /// <summary>Remembers the last URI by where it lies, as a text never changes while its run lasts.</summary>
    public bool TryParseUri(Text text, out SipUri uri)
    {
        if (text.IsEmpty || !text.IsSameView(_parsedText))
        {
            _ = SipUri.TryParse(text.Span, out _parsed);
            _parsedText = text;
        }

        uri = _parsed;
        return uri.Scheme != UriScheme.None;
    }

    public void Clear()
    {
        CallIdKey = 0;
        RequestKey = null;
        _parsedText = default;
    }
}
