using System.Collections.Concurrent;
using System.Globalization;
using Tandem.Patterns;
using Tandem.Scenarios.Authentication;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Injection;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Variables;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Templates;

/// <summary>Finds what a keyword means, and says why if it means nothing.</summary>
internal sealed class KeywordBinder(LoadContext context)
{
    private const int MaxFileMegabytes = 1;
    private const int MaxCached = 10_000;

    private readonly Dictionary<string, Func<Call, long>> _numbers = PlainKeywords.Numbers();
    private readonly Dictionary<string, Keyword> _others = PlainKeywords.Others();
    private readonly ConcurrentDictionary<string, Template> _injected = new();
    private readonly HashSet<(InjectionFile File, int Field)> _checkedFields = [];

    public Keyword Bind(KeywordText keyword)
    {
        string name = keyword.Name;
        context.UsesMedia |= name.StartsWith("rtpstream_", StringComparison.Ordinal);
        if (keyword.Whole is ['$', .. var variableName])
        {
            Variable variable = context.UseVariable(variableName, keyword.Position);
            return new Keyword((call, text) => variable.Get(call)?.WriteTo(text), TakesItsLineEnd: true);
        }

        if (_numbers.TryGetValue(name, out Func<Call, long>? number))
        {
            int offset = keyword.Offset;
            KeywordWriter write = (call, text) => text.Write(number(call) + offset);
            return name is "remote_port" or "media_port" ? Keyword.Fixed(write) : new Keyword(write);
        }

        return name switch
        {
            "branch" => PlainKeywords.Branch(keyword.Offset),
            "len" => PlainKeywords.Length(keyword.Offset),
            "file" => File(keyword),
            "fill" => Fill(keyword),
            "authentication" => Keyword.Late(new Authorization(keyword).Write),
            "tdmmap" when context.Options.Calls.TdmMap is null => throw keyword.Wrong("needs -tdmmap"),
            _ => Plain(keyword) ?? Field(keyword) ?? LastHeader(keyword.Whole) ?? Key(keyword),
        };
    }

    private static Keyword? LastHeader(string whole)
    {
        const string Prefix = "last_";
        const string Suffix = ".value";
        if (!whole.StartsWith(Prefix, StringComparison.Ordinal) || whole.Length == Prefix.Length)
        {
            return null;
        }

        bool isValueOnly = whole.EndsWith(Suffix, StringComparison.Ordinal);
        return PlainKeywords.LastHeader(whole[Prefix.Length..^(isValueOnly ? Suffix.Length : 0)], isValueOnly);
    }

    private Keyword? Plain(KeywordText keyword)
    {
        if (_others.TryGetValue(keyword.Name, out Keyword? plain) && keyword.Offset != 0)
        {
            context.Warn(keyword.Position, $"[{keyword.Name}] takes no offset, so none is added");
        }

        return plain;
    }

    private Keyword Key(KeywordText keyword)
    {
        Dictionary<string, string> keys = context.Options.Keys;
        if ((keys.GetValueOrDefault(keyword.Whole) ?? keys.GetValueOrDefault(keyword.Name)) is { } value)
        {
            byte[] bytes = ByteText.BytesOf(value);
            return Keyword.Fixed((_, text) => text.Write(bytes));
        }

        if (keyword.Name.StartsWith("crypto", StringComparison.Ordinal)
            || keyword.Name.StartsWith("uea", StringComparison.Ordinal))
        {
            throw keyword.Wrong("is not supported: media is not sent as SRTP");
        }

        string[] known = [.. _numbers.Keys, .. _others.Keys, .. keys.Keys, "branch", "len", "authentication", "field0"];
        throw keyword.Wrong("is no keyword", Suggestion.Nearest(keyword.Name, known) is { } meant
            ? $"did you mean [{meant}]?"
            : $@"define it with -key {ByteText.Decode(keyword.Name)} VALUE, or write \x5b for a plain bracket");
    }

    private Keyword Fill(KeywordText keyword)
    {
        string name = keyword.Parameter("variable")
            ?? throw keyword.Wrong("needs variable=NAME, which holds its length");
        Variable length = context.UseVariable(name, keyword.Position);
        byte[] filler = ByteText.BytesOf(keyword.Parameter("text") is { Length: > 0 } given ? given : "X");
        return new Keyword((call, text) =>
        {
            // One byte too many is enough for the template to refuse it.
            int wanted = (int)Math.Clamp(length.NumberIn(call), 0, TextBuilder.MaxLength + 1);
            for (int left = wanted; left > 0; left -= filler.Length)
            {
                text.Write(filler.AsSpan(0, Math.Min(left, filler.Length)));
            }
        });
    }

    // It is read for each message, as in SIPp: an earlier exec may be what writes it.
    private Keyword File(KeywordText keyword)
    {
        Template name = keyword.Template("name") ?? throw keyword.Wrong("needs name=FILE");
        return new Keyword((call, text) =>
        {
            TextValue file = name.Evaluate(call);
            try
            {
                text.Write(TextFile.ReadBytes(context.FindFile(file.ToFileName()), $"{file}", MaxFileMegabytes));
            }
            catch (ScenarioException error) when (file.HasOutsideText)
            {
                throw new CallException(error.Message);
            }
        });
    }

    private Keyword? Field(KeywordText keyword)
    {
        const string Prefix = "field";
        if (!keyword.Name.StartsWith(Prefix, StringComparison.Ordinal)
            || !int.TryParse(keyword.Name.AsSpan(Prefix.Length), NumberStyles.None, null, out int field))
        {
            return null;
        }

        int index = context.FindInjectionFile(keyword.Parameter("file"), keyword.Position);
        InjectionFile file = context.Files.All[index];
        Template? line = keyword.Template("line");
        if (line is null && file.Order == LineOrder.User && context.Options.Rate.Users is null)
        {
            throw keyword.Wrong($"reads {file.Name}, which is a USER file", "add -users COUNT");
        }

        // A spreadsheet saves with commas or tabs, and then every line is one field.
        if (line is null && !context.IsLoaded && _checkedFields.Add((file, field)) && !file.Has(field))
        {
            context.Warn(
                keyword.Position,
                $"[{keyword.Name}] is empty, since no line of {file.Name} has that many fields",
                "they count from 0, and are separated by ;");
        }

        return new Keyword(Write, TakesItsLineEnd: true);

        void Write(Call call, TextBuilder text)
        {
            int number = line is null ? call.Lines[index] : line.Evaluate(call).ToLineNumber();
            ReadOnlySpan<byte> value = file.Field(number, field, out bool isOutside);
            if (!isOutside && value.IndexOf("[authentication"u8) >= 0)
            {
                Injected(ByteText.Raw(value)).WriteTo(call, text);
            }
            else
            {
                text.Write(value, isOutside);
            }
        }
    }

    // Credentials are kept in injection files as whole keywords. SIPp expands no other keyword there.
    private Template Injected(string field)
    {
        if (_injected.Count >= MaxCached)
        {
            _injected.Clear();
        }

        return _injected.GetOrAdd(field, text => context.Templates.Parse(new Token(text, 0)));
    }
}
