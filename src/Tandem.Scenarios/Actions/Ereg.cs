using Tandem.Patterns;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Variables;
using Tandem.Sip;

namespace Tandem.Scenarios.Actions;

/// <summary>Searches a message or a variable, and keeps the match and its groups.</summary>
internal sealed class Ereg
{
    private const int MaxTargets = 64;

    private readonly Pattern _pattern;
    private readonly string _patternText;
    private readonly Place _place;
    private readonly HeaderSearch? _header;
    private readonly Variable? _variable;
    private readonly Variable[] _targets;
    private readonly bool? _wanted;

    public Ereg(Attributes element)
    {
        _pattern = StepLoader.Compile(element, "regexp");
        _patternText = ByteText.Decode(element.RequiredText("regexp"));
        _place = element.Choice(
            "search_in", ("msg", Place.Message), ("hdr", Place.Header), ("body", Place.Body), ("var", Place.Variable))
            ?? Place.Message;
        _header = _place == Place.Header ? new HeaderSearch(element) : null;
        _variable = _place == Place.Variable ? element.RequiredVariable("variable") : null;
        _wanted = Check.WantedBy(element);
        _targets = element.Variables("assign_to");
        if (_targets.Length > MaxTargets)
        {
            throw element.Wrong("assign_to", $"names over {MaxTargets} variables");
        }

        if (_targets.Length == 0 && _wanted is null)
        {
            throw element.Lacks("assign_to");
        }
    }

    private enum Place
    {
        Message,
        Header,
        Body,
        Variable,
    }

    public bool Run(Call call, IndexedMessage message)
    {
        TextValue? source = _variable?.TextIn(call);
        ReadOnlySpan<byte> subject = _place switch
        {
            Place.Message => message.Bytes,
            Place.Body => message.Body,
            Place.Header => _header!.TextIn(message),
            _ => source!.Bytes,
        };

        // Without check_it, SIPp searches what is missing as empty text, in which .* is found.
        if (_wanted == true && subject.IsEmpty && _place is Place.Header or Place.Body)
        {
            string missing = _header is null ? "body" : $"header {_header.Name}";
            return call.FailCheck(
                Counter.FailedRegexpHdrNotFound, $"a {missing} that matches {_patternText}", $"no {missing}");
        }

        Span<Capture> captures = stackalloc Capture[_targets.Length];
        bool isFound = _pattern.Match(subject, 0, captures);
        for (int index = 0; isFound && index < captures.Length; index++)
        {
            if (captures[index] is { IsMatched: true } capture)
            {
                var part = new Extent(capture.Start, capture.Length);
                _targets[index].Set(call, source?.Slice(part) ?? TextValue.Of(part.Of(subject), isOutside: true));
            }
        }

        return _wanted != !isFound || call.FailCheck(
            isFound ? Counter.FailedRegexpShouldntMatch : Counter.FailedRegexpDoesntMatch,
            $"{(isFound ? "no" : "a")} match of {_patternText}",
            ByteText.Decode(subject));
    }
}
