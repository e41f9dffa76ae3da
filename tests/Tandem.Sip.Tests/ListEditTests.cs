using CsCheck;

namespace Tandem.Sip.Tests;

/// <summary>Compares the edits of lists and parameters with the same steps on plain lists of strings.</summary>
public class ListEditTests
{
    private static readonly Gen<string> Comma = Gen.OneOf(",", ", ", " , ", ",\n\t");
    private static readonly Gen<string> ParameterName = Gen.OneOf("p", "q", "lr");

    private enum Change
    {
        Remove,
        Assign,
        AddAfter,
        AddBefore,
        SetParameter,
        RemoveParameter,
        Clear,
    }

    [Fact]
    public void Any_changes_to_values_and_their_parameters_give_the_intended_list()
    {
        Gen<string[]> values = Gen.OneOf("a", "b;p=1", "<sip:c,d;p>;q=\"x,y;z\";lr", "e;p=1;p=2").Array[1, 4];
        var steps = Gen.Select(Gen.Enum<Change>(), Gen.Int[0, 3], ParameterName).Array[1, 10];
        Gen.Select(values, Comma, steps).ForAll(
            sample =>
            {
                (string[] received, string comma, (Change, int, string)[] changes) = sample;
                Message message = Wire.Request($"X: {string.Join(comma, received)}\nY: 1\n");
                var edits = new EditList();
                var model = new ListModel(received);
                int number = 0;
                foreach ((Change change, int index, string name) in changes)
                {
                    string text = $"n{number++}";
                    Apply(ValueEdits.Of(message, edits, 1), change, index % received.Length, name, text);
                    model.Apply(change, index % received.Length, name, text);
                }

                string line = Wire.Render(message, edits, message.Headers[1].Line);
                string expected = model.ToString();
                Assert.Equal(expected == "" ? "" : $"X:{expected}", WithoutSpace(line));
            },
            count: 10_000);
    }

    [Fact]
    public void Any_changes_to_credentials_give_the_intended_parameters()
    {
        Gen<string[]> parameters = Gen.OneOf("p=1", "q=\"x,y\"", "z=0").Array[0, 3];
        var steps = Gen.Select(Gen.Bool, ParameterName).Array[1, 8];
        Gen.Select(parameters, Comma, steps).ForAll(sample =>
        {
            (string[] received, string comma, (bool, string)[] changes) = sample;
            Message message = Wire.Request($"Authorization: Digest {string.Join(comma, received)}".TrimEnd() + "\n");
            var edits = new EditList();
            List<string> expected = [.. received];
            int number = 0;
            foreach ((bool removes, string name) in changes)
            {
                ListEdits values = ValueEdits.Of(message, edits, 1);
                var edited = new ParameterEdits(
                    values, values.FirstItem, message.Headers[1].Value, ListSyntax.AuthParameters);
                string? value = removes ? null : $"n{number++}";
                ChangeParameter(edited, name, value);
                ChangeParameter(expected, name, value);
            }

            string[] parts = Wire.Render(message, edits, message.Headers[1].Value).Split(' ', 2);
            Assert.Equal("Digest", parts[0]);
            Assert.Equal(string.Join(',', expected), WithoutSpace(parts.ElementAtOrDefault(1) ?? ""));
        });
    }

    [Theory]
    [InlineData("a, b, c", "a", "k: b, c\r\n")]
    [InlineData("a, b, c", "ab", "k: c\r\n")]
    [InlineData("a, b, c", "ba", "k: c\r\n")]
    [InlineData("a, b, c", "b", "k: a, c\r\n")]
    [InlineData("a,\n b", "b", "k: a\r\n")]
    [InlineData("a, b", "ab", "")]
    public void A_route_that_moves_to_the_front_has_no_space_before_it(string list, string removed, string line)
    {
        Message message = Wire.Request($"k: {list}\n");
        var edits = new EditList();

        foreach (char name in removed)
        {
            Extent value = message.Headers[1].Value;
            var place = new Extent(value.Start + message[value].IndexOf((byte)name), 1);
            ValueEdits.RemoveValue(message, edits, new HeaderValue(1, place));
        }

        Assert.Equal(line, Wire.Render(message, edits, message.Headers[1].Line));
    }

    private static string WithoutSpace(string text) => string.Concat(text.Where(symbol => !char.IsWhiteSpace(symbol)));

    private static void Apply(ListEdits values, Change change, int index, string name, string text)
    {
        ListItems items = values.Items;
        for (int i = 0; i <= index; i++)
        {
            items.MoveNext();
        }

        ListItem item = items.Current;
        switch (change)
        {
            case Change.Remove:
                values.Remove(item);
                break;
            case Change.Assign:
                values.Assign(item, Wire.Bytes($"{text};q=0"));
                break;
            case Change.AddAfter:
                values.AddAfter(item, Wire.Bytes(text));
                break;
            case Change.AddBefore:
                values.AddBefore(item, Wire.Bytes(text));
                break;
            case Change.Clear:
                values.Clear();
                break;
            default:
                var parameters = new ParameterEdits(values, item, item.Value, ListSyntax.Parameters);
                ChangeParameter(parameters, name, change == Change.SetParameter ? text : null);
                break;
        }

        values.Rejoin();
    }

    /// <param name="value">Null to remove the parameter.</param>
    private static void ChangeParameter(ParameterEdits parameters, string name, string? value)
    {
        if (value is null)
        {
            parameters.Remove(Wire.Bytes(name));
        }
        else
        {
            parameters.Set(Wire.Bytes($"{name}={value}"));
        }
    }

    private static void ChangeParameter(List<string> parameters, string name, string? value)
    {
        bool HasName(string parameter) => parameter.Split('=')[0] == name;

        if (value is null)
        {
            parameters.RemoveAll(HasName);
        }
        else if (parameters.FindIndex(HasName) is >= 0 and int index)
        {
            parameters[index] = $"{name}={value}";
        }
        else
        {
            parameters.Add($"{name}={value}");
        }
    }

    /// <summary>The received values, each as its parts or null once removed, and what was added between them.</summary>
    private sealed class ListModel(string[] received)
    {
        private readonly List<string>?[] _values = [.. received.Select(Parts)];
        private readonly List<string>[] _gaps = [[], .. received.Select(_ => new List<string>())];
        private bool _isCleared;

        public void Apply(Change change, int index, string name, string text)
        {
            switch (change)
            {
                case Change.Remove:
                    _values[index] = null;
                    break;
                case Change.Assign when _values[index] is not null:
                    _values[index] = [text, "q=0"];
                    break;
                case Change.AddAfter or Change.AddBefore:
                    // A cleared list has only a front and an end.
                    int gap = change == Change.AddAfter ? index + 1 : index;
                    _gaps[_isCleared && gap > 0 ? received.Length : gap].Add(text);
                    break;
                case Change.SetParameter or Change.RemoveParameter when _values[index] is { } parts:
                    ChangeParameter(parts, name, change == Change.SetParameter ? text : null);
                    break;
                case Change.Clear:
                    Array.Clear(_values);
                    Array.ForEach(_gaps, added => added.Clear());
                    _isCleared = true;
                    break;
            }
        }

        public override string ToString()
        {
            List<string> all = [.. _gaps[0]];
            for (int i = 0; i < _values.Length; i++)
            {
                all.AddRange(_values[i] is { } parts ? [string.Join(';', parts)] : []);
                all.AddRange(_gaps[i + 1]);
            }

            return string.Join(',', all);
        }

        private static List<string> Parts(string value) =>
            value.StartsWith('<') ? ["<sip:c,d;p>", "q=\"x,y;z\"", "lr"] : [.. value.Split(';')];
    }
}
