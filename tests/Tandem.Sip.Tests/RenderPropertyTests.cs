using CsCheck;

namespace Tandem.Sip.Tests;

public class RenderPropertyTests
{
    private enum Change
    {
        AddLine,
        RemoveLine,
        ReplaceValue,
        RemoveItem,
        AssignItem,
        AddItem,
        ClearList,
        SetParameter,
        RemoveParameter,
        AddLength,
        InsertInBody,
        RemoveFromBody,
    }

    [Fact]
    public void An_untouched_message_leaves_byte_for_byte() => OddMessages.Requests.ForAll(text =>
    {
        Message message = Wire.LoadRaw(text);

        Assert.Equal(text, Render(message, new EditList()));
    });

    [Fact]
    public void A_message_whose_edits_were_all_taken_back_leaves_byte_for_byte() => Samples().ForAll(sample =>
    {
        Message message = Wire.LoadRaw(sample.Text);
        var edits = new EditList();
        EditMark start = edits.Mark();
        Array.ForEach(sample.Steps, step => Apply(message, edits, step));

        edits.Rollback(start);

        Assert.Equal(sample.Text, Render(message, edits));
    });

    [Fact]
    public void Any_edits_leave_a_well_formed_message_with_a_true_content_length() => Samples().ForAll(sample =>
    {
        Message message = Wire.LoadRaw(sample.Text);
        var edits = new EditList();
        Array.ForEach(sample.Steps, step => Apply(message, edits, step));

        string sent = Render(message, edits);

        ILookup<string, string> headers = WellFormed.Check(sent);
        Assert.True(!edits.Touches(message.Body) || headers.Contains("content-length") || headers.Contains("l"), sent);
    });

    private static Gen<Sample> Samples()
    {
        Gen<Step> step = Gen.Select(
            Gen.Enum<Change>(), Gen.Int[0, 99], Gen.Int[0, 2], (change, at, item) => new Step(change, at, item));
        return Gen.Select(OddMessages.Requests, step.Array[1, 30], (text, steps) => new Sample(text, steps));
    }

    private static string Render(Message message, EditList edits) =>
        Wire.Written(writer => Assert.True(MessageRenderer.Write(message, edits, writer)));

    private static void Apply(Message message, EditList edits, Step step)
    {
        int index = step.Header % message.Headers.Length;
        Header header = message.Headers[index];
        Extent body = message.Body;
        int inBody = body.Start + (step.Header % (body.Length + 1));
        switch (step.Change)
        {
            case Change.AddLine:
                edits.Insert(step.Item == 0 ? header.Line.Start : header.Line.End, "X-New: 1\r\n"u8);
                break;
            case Change.RemoveLine:
                edits.Remove(header.Line);
                break;
            case Change.AddLength:
                edits.Insert(header.Line.End, "Content-Length: 99\r\n"u8);
                break;
            case Change.InsertInBody:
                edits.Insert(inBody, "a=1\r\n"u8);
                break;
            case Change.RemoveFromBody:
                edits.Remove(Extent.Between(inBody, Math.Min(inBody + 5, body.End)));
                break;
            case Change.ReplaceValue when header.Kind == HeaderKind.ContentLength:
                edits.Replace(header.Value, "77"u8);
                break;
            case var _ when NewItemOf(header.Kind) is { IsEmpty: false } text:
                ApplyToList(ValueEdits.Of(message, edits, index), step, text);
                break;
        }
    }

    private static ReadOnlySpan<byte> NewItemOf(HeaderKind kind) => kind switch
    {
        HeaderKind.Supported => "gruu"u8,
        HeaderKind.Contact or HeaderKind.Route or HeaderKind.Other => "<sip:new@example.test>;p=0"u8,
        _ => default,
    };

    private static void ApplyToList(ListEdits values, Step step, ReadOnlySpan<byte> text)
    {
        ListItems items = values.Items;
        for (int i = 0; i <= step.Item; i++)
        {
            items.MoveNext();
        }

        ListItem item = items.Current;
        var parameters = new ParameterEdits(values, item, item.Value, ListSyntax.Parameters);
        switch (step.Change)
        {
            case Change.ReplaceValue:
                values.AssignAll(text);
                break;
            case Change.RemoveItem:
                values.Remove(item);
                break;
            case Change.AssignItem:
                values.Assign(item, text);
                break;
            case Change.AddItem when step.Header % 2 == 0:
                values.AddBefore(item, text);
                break;
            case Change.AddItem:
                values.AddAfter(item, text);
                break;
            case Change.ClearList:
                values.Clear();
                break;
            case Change.SetParameter:
                parameters.Set("p=9"u8);
                break;
            case Change.RemoveParameter:
                parameters.Remove("p"u8);
                break;
        }

        values.Rejoin();
    }

    /// <param name="Header">Chooses the header, or the place in the body.</param>
    private sealed record Step(Change Change, int Header, int Item);

    private sealed record Sample(string Text, Step[] Steps)
    {
        public override string ToString() => $"{string.Join<Step>('\n', Steps)}\n{Text}";
    }
}
