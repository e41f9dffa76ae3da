using Tandem.Script.Diagnostics;

namespace Tandem.Script.Preprocessing;

/// <summary>The files and defines being read, innermost on top, and the limits on them.</summary>
internal sealed class SourceStack(Func<string, byte[]?> readFile, DiagnosticBag diagnostics)
{
    // What opening any text counts as, so that many tiny ones reach the limit too.
    private const int OpeningCost = 32;

    private readonly Stack<SourceText> _open = new();
    private long _bytesRead;

    public SourceText? Current => _open.TryPeek(out SourceText? source) ? source : null;

    /// <summary>The outermost define being read, which is the one that the user wrote.</summary>
    public string? UsedDefine { get; private set; }

    /// <summary>True once reading has been given up, for a fault that was reported.</summary>
    public bool IsAbandoned { get; private set; }

    public void Close()
    {
        _open.Pop();
        if (Current?.Define is null)
        {
            UsedDefine = null;
        }
    }

    public void Abandon()
    {
        _open.Clear();
        IsAbandoned = true;
    }

    public void OpenMain(string path)
    {
        if (!TryOpenFile(path, null))
        {
            diagnostics.Error(SyntaxCodes.UnreadableFile, $"cannot read {path}: there is no such file", null);
        }
    }

    /// <summary>Looks in the working directory, then beside the including file.</summary>
    public void OpenInclude(string path, SourceSpan place, bool isOptional)
    {
        string beside = Path.Combine(Path.GetDirectoryName(place.File.Path) ?? "", path);
        if (TryOpenFile(path, place) || (beside != path && TryOpenFile(beside, place)) || isOptional)
        {
            return;
        }

        string tried = beside == path ? "" : $"it is neither in the working directory nor at {beside}\n";
        diagnostics.Error(
            SyntaxCodes.UnreadableFile, $"cannot include {path}", place, "no such file",
            tried + "`import_file` passes over a file that is missing");
    }

    /// <summary>False, with the fault reported, when the define cannot be used here.</summary>
    public bool TryOpenDefine(string name, byte[] text, SourceSpan use)
    {
        string?[] chain = [.. _open.Select(source => source.Define).OfType<string>().Reverse()];
        if (chain.Contains(name))
        {
            diagnostics.Error(
                SyntaxCodes.RecursiveDefine, $"`{name}` is defined in terms of itself", use, "never ends",
                $"{string.Join(" -> ", chain)} -> {name}");
            return false;
        }

        if (chain.Length >= ConfigLimits.DefineDepth)
        {
            ReportLimit($"defines are nested more than {ConfigLimits.DefineDepth} deep", use);
            return false;
        }

        UsedDefine ??= name;
        Open(new SourceText(name, text, use), use);
        return true;
    }

    /// <summary>Reports a limit that was passed, and gives up reading.</summary>
    public void ReportLimit(string message, SourceSpan? place, string? help = null)
    {
        diagnostics.Error(SyntaxCodes.PreprocessorLimit, message, place, "over the limit", help);
        Abandon();
    }

    /// <summary>Counts text that was read or made against the limit on all of it.</summary>
    public void Charge(int bytes, SourceSpan? place)
    {
        _bytesRead += bytes + OpeningCost;
        if (_bytesRead > ConfigLimits.ExpandedBytes && !IsAbandoned)
        {
            ReportLimit($"includes and defines expand to more than {ConfigLimits.ExpandedBytes} bytes", place);
        }
    }

    // False only when there is no such file.
    private bool TryOpenFile(string path, SourceSpan? place)
    {
        byte[]? content;
        try
        {
            content = readFile(path);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            diagnostics.Error(
                SyntaxCodes.UnreadableFile, $"cannot read {path}: {exception.Message}", place, "unreadable");
            return true;
        }

        if (content is null)
        {
            return false;
        }

        if (content.Length > ConfigLimits.FileBytes)
        {
            ReportLimit($"{path} is larger than {ConfigLimits.FileBytes} bytes", place);
        }
        else if (_open.Count(source => source.Define is null) > ConfigLimits.IncludeDepth)
        {
            ReportLimit(
                $"includes are nested more than {ConfigLimits.IncludeDepth} deep", place,
                "look for a file that includes itself");
        }
        else
        {
            ReadOnlySpan<byte> byteOrderMark = "\uFEFF"u8;
            content = content.AsSpan().StartsWith(byteOrderMark) ? content[byteOrderMark.Length..] : content;

            // A file whose lines end in CR alone would else be one comment, and load without a word.
            if (!content.Contains((byte)'\n'))
            {
                content = [.. content.Select(value => value == '\r' ? (byte)'\n' : value)];
            }

            Open(new SourceText(new SourceFile(path, content)), place);
        }

        return true;
    }

    private void Open(SourceText source, SourceSpan? place)
    {
        _open.Push(source);
        Charge(source.Rest.Length, place);
    }
}
