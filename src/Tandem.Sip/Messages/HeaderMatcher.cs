using System.Text;

namespace Tandem.Sip;

/// <summary>A header's name, classified once at load time, to look for in many messages.</summary>
internal sealed class HeaderMatcher
{
    private readonly byte[] _name;

    public HeaderMatcher(ReadOnlySpan<byte> name)
    {
        _name = HeaderName.Bare(name).ToArray();
        Kind = HeaderName.ClassifyBare(_name);
    }

    public HeaderMatcher(string name)
        : this(Encoding.UTF8.GetBytes(name))
    {
    }

    public HeaderKind Kind { get; }

    /// <summary>As it was given, less any colon.</summary>
    public ReadOnlySpan<byte> Name => _name;

    public bool Matches(ReadOnlySpan<byte> message, in Header header)
    {
        if (header.Kind != Kind || header.Name.IsEmpty)
        {
            return false;
        }

        return Kind != HeaderKind.Other || AsciiText.EqualsIgnoreCase(header.Name.Of(message), _name);
    }

    /// <summary>The index of the first such header past index <paramref name="after"/>, or -1.</summary>
    public int IndexIn(Message message, int after = -1) => message.IndexOf(Kind, _name, after);
}
