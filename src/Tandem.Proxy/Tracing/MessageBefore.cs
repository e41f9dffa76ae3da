using System.Text;

namespace Tandem.Proxy.Tracing;

/// <summary>How a run's message stood before a function or an assignment, to tell afterwards what that did.</summary>
internal readonly struct MessageBefore(Run run)
{
    private readonly Message _message = run.Message;
    private readonly Text _uri = run.Target.Uri;
    private readonly Text _destination = run.Target.DestinationUri;
    private readonly ListenSocket? _socket = run.Target.Socket;
    private readonly int _branches = run.Branches.Count;
    private readonly int _edits = run.Edits.Mark().Count;
    private readonly int _replyHeaders = run.ReplyHeaders.Length;

    // These two are changed in place.
    private readonly int _status = run.Message.StatusCode;
    private readonly int _hops = HopsOf(run.Message);

    public List<Effect> CompareWith(Run run)
    {
        List<Effect> effects = [];
        AddRouting(run, effects);
        if (run.ReplyHeaders.Length > _replyHeaders)
        {
            AddLines(EffectKind.ReplyHeader, "replies get", run.ReplyHeaders.Written[_replyHeaders..], effects);
        }

        if (run.Message != _message)
        {
            effects.Add(new Effect(EffectKind.Whole, "the message is read anew"));
            return effects;
        }

        if (HopsOf(_message) is var hops && hops != _hops)
        {
            effects.Add(new Effect(EffectKind.Header, $"Max-Forwards is now {hops}", "Max-Forwards"));
        }

        if (_message.StatusCode != _status)
        {
            effects.Add(new Effect(EffectKind.FirstLine, $"the status is now {_message.StatusCode}"));
        }

        foreach (Edit edit in run.Edits)
        {
            if (edit.Index >= _edits)
            {
                AddEdit(edit, effects);
            }
        }

        return effects;
    }

    private static int HopsOf(Message message) => message.TryGetMaxForwards(out int hops) ? hops : -1;

    private static string Spell(ReadOnlySpan<byte> text) => Encoding.UTF8.GetString(text).Trim('\r', '\n');

    private static void AddLines(EffectKind kind, string verb, ReadOnlySpan<byte> text, List<Effect> effects)
    {
        foreach (string line in HeaderDiff.Lines(Spell(text)))
        {
            effects.Add(new Effect(kind, $"{verb} {line}", line.Split(':')[0].Trim()));
        }
    }

    private void AddRouting(Run run, List<Effect> effects)
    {
        ref readonly Target target = ref run.Target;
        if (target.Uri != _uri)
        {
            effects.Add(new Effect(EffectKind.RequestUri, $"Request-URI is now {target.Uri}"));
        }

        if (target.DestinationUri != _destination)
        {
            effects.Add(target.DestinationUri.IsEmpty
                ? new Effect(EffectKind.Destination, "clears $du")
                : new Effect(EffectKind.NextHop, $"next hop is now {target.DestinationUri}"));
        }

        if (target.Socket != _socket && target.Socket is not null)
        {
            effects.Add(new Effect(EffectKind.Destination, $"sends from {target.Socket}"));
        }

        foreach (Target branch in run.Branches.Skip(_branches))
        {
            effects.Add(new Effect(EffectKind.Branch, $"adds the branch {branch.Uri}"));
        }
    }

    private void AddEdit(in Edit edit, List<Effect> effects)
    {
        ReadOnlySpan<byte> old = _message[edit.Range];
        if (edit.Source is { } late)
        {
            effects.Add(new Effect(EffectKind.Header, $"adds {late.Header}", late.Header));
        }
        else if (edit.Range.Start < _message.HeadersStart || edit.Range.Start > _message.HeadersEnd)
        {
            effects.Add(edit.Range.Start > _message.HeadersEnd
                ? new Effect(EffectKind.Body, "edits the body")
                : new Effect(EffectKind.FirstLine, "edits the first line"));
        }
        else if (HeaderAround(edit.Range) is { } header)
        {
            string name = Spell(_message[header.Name]);
            string change = edit.Kind switch
            {
                EditKind.Insert => $"adds {Spell(edit.Text)} to {name}",
                EditKind.Remove => $"removes {Spell(old)} from {name}",
                _ => $"{name} gets {Spell(edit.Text)} for {Spell(old)}",
            };
            effects.Add(new Effect(EffectKind.Header, SecretNames.Covers(name) ? $"edits {name}" : change, name));
        }
        else
        {
            AddLines(EffectKind.Header, "removes", old, effects);
            AddLines(EffectKind.Header, "adds", edit.Text, effects);
        }
    }

    /// <summary>Null if the range lies between headers, or covers whole ones.</summary>
    private Header? HeaderAround(Extent range)
    {
        foreach (Header header in _message.Headers)
        {
            if (range.Start > header.Line.Start && range.Start < header.Line.End)
            {
                return header;
            }
        }

        return null;
    }
}
