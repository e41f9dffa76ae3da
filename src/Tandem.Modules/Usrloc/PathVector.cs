namespace Tandem.Modules.Usrloc;

/// <summary>The values of a REGISTER's Path headers, joined by commas (RFC 3327).</summary>
internal static class PathVector
{
    /// <summary>The URI of the first value, and the values after it. False if there is no such URI.</summary>
    public static bool TrySplit(Text path, out Text firstUri, out Text rest)
    {
        firstUri = rest = Text.Empty;
        var values = new ValueList(path.Span);
        if (!values.MoveNext() || !NameAddress.TryParse(path.Span, values.Current, out NameAddress first))
        {
            return false;
        }

        firstUri = path.Slice(first.Uri.Start, first.Uri.Length);
        rest = values.MoveNext() ? path[values.Current.Start..] : Text.Empty;
        return true;
    }
}
