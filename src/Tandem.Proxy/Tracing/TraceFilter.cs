using System.Text;

namespace Tandem.Proxy.Tracing;

/// <summary>Which calls to trace: one word, which is tried as a Call-ID, a number, and an address.</summary>
internal sealed class TraceFilter
{
    public const int MaxLength = 512;

    private readonly byte[] _word;
    private readonly byte[] _user;
    private readonly byte[] _host = [];
    private readonly bool _isPrefix;
    private readonly bool _isSuffix;
    private readonly Subnet? _subnet;
    private readonly int _port;

    public TraceFilter(string text)
    {
        Text = text;
        _word = Encoding.UTF8.GetBytes(text);
        if (Subnet.TryParse(text, out Subnet subnet))
        {
            _subnet = subnet;
        }
        else if (Endpoint.TryParse(text, out Endpoint endpoint) && Subnet.TryParse($"{endpoint.Address}", out subnet))
        {
            (_subnet, _port) = (subnet, endpoint.Port);
        }

        string[] parts = WithoutScheme(text).Split('@', 2);
        _isSuffix = parts[0].StartsWith('*');
        _isPrefix = parts[0].EndsWith('*');
        _user = Encoding.UTF8.GetBytes(parts[0].Trim('*').TrimStart('+'));
        if (parts is [_, var host])
        {
            _host = Encoding.UTF8.GetBytes(host);
        }
    }

    public string Text { get; }

    public bool IsCallId(Message request) => request[request.CallId].SequenceEqual(_word);

    /// <summary>Allocates nothing, since every request is asked while the filter is set.</summary>
    public bool Matches(Message request, in Endpoint source)
    {
        if (IsCallId(request))
        {
            return true;
        }

        if (_subnet is { } subnet)
        {
            return (subnet.Contains(source.Address) && (_port == 0 || _port == source.Port))
                || IsAddressed(request, subnet);
        }

        return Matches(request[request.RequestUri])
            || (request.TryGetFrom(out NameAddress from) && Matches(request[from.Uri]))
            || (request.TryGetTo(out NameAddress to) && Matches(request[to.Uri]));
    }

    private static string WithoutScheme(string text) =>
        text.Split(':', 2) is ["sip" or "sips" or "tel", var rest] ? rest : text;

    private bool IsAddressed(Message request, Subnet subnet)
    {
        ReadOnlySpan<byte> text = request[request.RequestUri];
        return SipUri.TryParse(text, out SipUri uri)
            && IpAddress.TryParse(uri.Host.Of(text), out IpAddress host)
            && subnet.Contains(host)
            && (_port == 0 || _port == (uri.Port == 0 ? 5060 : uri.Port));
    }

    private bool Matches(ReadOnlySpan<byte> text)
    {
        if (!SipUri.TryParse(text, out SipUri uri))
        {
            return Text is "*";
        }

        ReadOnlySpan<byte> host = uri.Host.Of(text);
        if (_host.Length > 0)
        {
            return (Ascii.EqualsIgnoreCase(host, _host) || Ascii.EqualsIgnoreCase(uri.HostPort.Of(text), _host))
                && IsUser(uri.User.Of(text));
        }

        return IsUser(uri.User.Of(text)) || Ascii.EqualsIgnoreCase(host, _word);
    }

    private bool IsUser(ReadOnlySpan<byte> user)
    {
        // As in +4930123;npdi, a number may carry parameters.
        user = (user.IndexOf((byte)';') is >= 0 and int end ? user[..end] : user).TrimStart((byte)'+');
        return (_isPrefix, _isSuffix) switch
        {
            (true, true) => user.IndexOf(_user) >= 0,
            (true, false) => user.StartsWith(_user),
            (false, true) => user.EndsWith(_user),
            _ => !user.IsEmpty && user.SequenceEqual(_user),
        };
    }
}
